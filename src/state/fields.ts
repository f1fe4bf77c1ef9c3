/** A row's fields are declared once. Its type, its JSON schema and its SQL are all derived from that. */
export interface Field<Value = unknown> {
  readonly sqlType: "text" | "numeric" | "date" | "timestamptz" | "bigint" | "boolean" | "text[]" | "jsonb";
  /** Its column, if that is not its name in snake case. */
  readonly column?: string;
  /** A time that is a number of milliseconds outside the database. */
  readonly isEpochMs?: true;
  readonly isNullable?: true;
  readonly values?: readonly [string, ...string[]];
  /** Never set. It only carries the type. */
  readonly value?: Value;
}

export type Fields = Readonly<Record<string, Field>>;

export interface FieldTable {
  readonly first: Fields;
  /** Added by later releases. Notifications that were stored before then lack them, so they are optional. */
  readonly later: Fields;
}

export type Values<Some> = {
  readonly [Name in keyof Some]: Some[Name] extends Field<infer Value> ? Value : never;
};

export type TableRow<Table extends FieldTable> = Values<Table["first"]> & Partial<Values<Table["later"]>>;

export const fieldsIn = ({ first, later }: FieldTable): Fields => ({ ...first, ...later });

export const TEXT: Field<string> = { sqlType: "text" };
/** A decimal with two places. */
export const AMOUNT: Field<string> = { sqlType: "numeric" };
export const DAY: Field<string> = { sqlType: "date" };
export const TIME: Field<string> = { sqlType: "timestamptz" };
export const EPOCH_MS: Field<number> = { sqlType: "timestamptz", isEpochMs: true };
export const INTEGER: Field<number> = { sqlType: "bigint" };
export const FLAG: Field<boolean> = { sqlType: "boolean" };
export const IDS: Field<readonly string[]> = { sqlType: "text[]" };

export const jsonOf = <Value>(): Field<Value> => ({ sqlType: "jsonb" });

export const enumOf = <const Value extends string>(values: readonly [Value, ...Value[]]): Field<Value> => ({
  sqlType: "text",
  values,
});

export const nullable = <Value>(field: Field<Value>): Field<Value | null> => ({ ...field, isNullable: true });
