/** The JSON schema of a row, from the table of its fields. */
import { type ZodOptional, type ZodType, z } from "zod";
import type { Field, Fields, FieldTable, TableRow } from "../state/fields.js";

const SCHEMAS: Readonly<Record<Field["sqlType"], ZodType>> = {
  text: z.string(),
  numeric: z.string().describe("A decimal with two places"),
  date: z.iso.date(),
  timestamptz: z.iso.datetime(),
  bigint: z.int(),
  boolean: z.boolean(),
  "text[]": z.array(z.string()),
  jsonb: z.unknown(),
};

type Shape<Table extends FieldTable> = { [Name in keyof Table["first"]]: ZodType<TableRow<Table>[Name]> } & {
  [Name in keyof Table["later"]]: ZodOptional<ZodType<TableRow<Table>[Name]>>;
};

function schemasOf(fields: Fields, areOptional: boolean): [string, ZodType][] {
  return Object.entries(fields).map(([name, { sqlType, values, isNullable }]) => {
    const plain = values ? z.enum(values) : SCHEMAS[sqlType];
    const schema = isNullable ? plain.nullable() : plain;
    return [name, areOptional ? schema.optional() : schema];
  });
}

export const shapeOf = <Table extends FieldTable>({ first, later }: Table): Shape<Table> =>
  Object.fromEntries([...schemasOf(first, false), ...schemasOf(later, true)]) as Shape<Table>;
