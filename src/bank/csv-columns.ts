/** Which column of a bank's CSV file holds what. One table serves all banks, since even one bank's columns vary. */

/** In lower case, without accents and brackets. Where a file has several of a role's headings, the earlier one here wins. */
const HEADINGS = {
  day: "datum zauctovani|datum zauctovani transakce|datum zauctovania|zauctovano|datum uctovani|booking date|date booked|posting date|datum|date|odeslano|datum provedeni|datum transakce|datum pohybu|datum odepsani|datum splatnosti|splatnost|completed date|transaction date",
  amount:
    "zauctovana castka|castka v mene uctu|amount in account currency|booked amount|objem|castka|castka transakce|castka platby|suma|ciastka|amount|volume",
  debit: "debet|debit|vydaj|vydaje|na vrub|odchozi castka",
  credit: "kredit|credit|prijem|prijmy|ve prospech|prichozi castka",
  direction: "smer uhrady|smer platby|smer|debet/kredit|kredit/debet|debit/credit|credit/debit|d/c|direction",
  currency: "mena uctu|mena zauctovane castky|account currency|mena|currency",
  symbol: "vs|variabilni symbol|variabilny symbol|var. symbol|var.symbol|v.s.|variable symbol",
  account:
    "protiucet|cislo protiuctu|cislo uctu protistrany|ucet protistrany|protiucet a kod banky|protiucet/kod banky|cislo uctu platce/prijemce|cislo uctu prijemce|ucet prijemce|counter account|counterparty account|counterparty account number|partner account number|to account|protistrana|iban protiuctu|iban protistrany|partner iban",
  bank: "kod banky|kod banky protiuctu|bankovni kod protiuctu|banka protiuctu|kod banky protistrany|bank code|banka",
  status: "stav|stav transakce|status|state|zauctovano",
};

const TEXT =
  /zprava|sprava|poznamk|popis|referenc|identifikace|ucel|informace|detail|text|message|note|description/;

export type Role = keyof typeof HEADINGS;

/** For each role, the places of its columns, the best first. */
export type Columns = Record<Role | "texts", readonly number[]>;

export const plainHeading = (heading: string): string =>
  heading
    .normalize("NFD")
    .replace(/\p{M}|#|\([^()]{0,20}\)|\[[^[\]]{0,20}\]| v (?:czk|kc|eur)$/giu, "")
    .toLowerCase()
    .replace(/[\s_]+/g, " ")
    .trim();

export function findColumns(cells: readonly string[]): Columns {
  const headings = cells.map(plainHeading);
  const placesOf = (names: string): number[] =>
    names.split("|").flatMap((name) => headings.flatMap((heading, place) => (heading === name ? place : [])));
  const columns = Object.fromEntries(
    Object.entries(HEADINGS).map(([role, names]) => [role, placesOf(names)]),
  ) as Record<Role, number[]>;
  // These two name the other side only where another column names the statement's own account, or none does.
  const spare = headings.includes("ucet")
    ? "cislo uctu"
    : headings.includes("cislo uctu")
      ? "partner iban"
      : "iban";
  return {
    ...columns,
    account: [...columns.account, ...placesOf(spare)],
    status: columns.status.filter((place) => place !== columns.day[0]),
    texts: headings.flatMap((heading, place) => (TEXT.test(heading) ? place : [])),
  };
}

/** What a statement cannot be read without, in words. */
export function missingColumns({ day, amount, debit, symbol, texts }: Columns): string[] {
  return [
    day.length === 0 && "the day booked",
    amount.length + debit.length === 0 && "the amount",
    symbol.length + texts.length === 0 && "the variable symbol",
  ].filter((missing) => missing !== false);
}
