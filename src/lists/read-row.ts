/** One row of a table as a domain, or why it is none. */

import { addDays, addYears, pragueDay } from "../protocol/calendar.js";
import { Malformed, quote } from "../protocol/findings.js";
import type { Translated } from "../runtime/errors.js";
import { LONGEST_TERM_YEARS } from "../state/domains/life-cycle.js";
import type { ListedDomain } from "../state/domains/types.js";
import { errorText } from "../words/refusals.js";
import { type Columns, DAY_NUMBER } from "./columns.js";
import { registeredNameIn } from "./registered-name.js";
import { isCellError, NO_VALUE } from "./sheet.js";
import type { Row, Table } from "./table.js";
import type { DayOrder } from "./typed-day.js";
import { orderOf, readTypedDay } from "./typed-day.js";

const MAX_LENGTHS = { customer: 200, note: 500 };

interface Dates extends Pick<Table, "dayZero"> {
  readonly column: number;
  readonly order: DayOrder | undefined;
  readonly latest: string;
}

function readExpiry(
  { cells, texts }: Row,
  { column, order, dayZero, latest }: Dates,
  domain: string,
): string | null | Translated {
  const [cell = "", text = ""] = [cells[column], texts[column]];
  if (/^#{3,}$/.test(text)) return errorText("tooNarrow");
  if (text === NO_VALUE) return errorText("noValues");
  if (/^#[\p{Lu}\d/_]+[!?]?$/u.test(text))
    return errorText("notADate", quote(text), `${quote(text)} is a spreadsheet's error, and no date.`);
  if (/^(?:|-|–|n\/a|null)$/i.test(cell)) return null;
  try {
    const day = DAY_NUMBER.test(cell)
      ? addDays(dayZero, Number.parseInt(cell, 10))
      : readTypedDay(cell, domain, order);
    return day > latest ? errorText("tooFarAhead", day) : day;
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    return errorText("notADate", quote(cell), error.message);
  }
}

const DETAILS = ["customer", "note"] as const;

interface ReadRow {
  readonly listed: ListedDomain;
  readonly shortenedFrom: string | undefined;
  readonly remarks: readonly Translated[];
}

/** A second name in a column that `mayHoldSeveral` makes the row ambiguous. Elsewhere it may be a customer's. */
export function rowReader(
  table: Table,
  columns: Columns,
  mayHoldSeveral: (at: number) => boolean,
): (row: Row) => ReadRow | Translated {
  const { headings, body, dayZero } = table;
  const order = orderOf(body.map(({ cells }) => cells[columns.expiry] ?? ""));
  const dates = {
    column: columns.expiry,
    order,
    dayZero,
    latest: addYears(pragueDay(Date.now()), LONGEST_TERM_YEARS),
  };
  const sourceColumn = headings.findIndex(
    (heading) => heading === "expirysource" || heading === "zdroj expirace",
  );
  return (row) => {
    const { cells, texts } = row;
    const written = cells[columns.name] ?? "";
    const name = registeredNameIn(written);
    if (name === null)
      return written === NO_VALUE
        ? errorText("noValues")
        : errorText("notAName", quote(written || cells.join(" ").trim()));
    const { domain, shortenedFrom, isHosted } = name;
    if (isHosted) return errorText("hostedName", domain);
    if (cells.filter((cell, at) => mayHoldSeveral(at) && registeredNameIn(cell)).length > 1)
      return errorText("severalNames");
    const expiresOn = readExpiry(row, dates, domain);
    if (typeof expiresOn === "object" && expiresOn !== null) return expiresOn;
    const details = DETAILS.flatMap((role) => {
      const text = texts[columns[role]]?.replace(/\s+/g, " ");
      return text ? [[role, text] as const] : [];
    });
    const [tooLong] = details.find(([role, text]) => text.length > MAX_LENGTHS[role]) ?? [];
    if (tooLong) return errorText("textTooLong", tooLong === "note", MAX_LENGTHS[tooLong]);
    return {
      listed: {
        domain,
        expiresOn,
        ...Object.fromEntries(details.filter(([, text]) => !isCellError(text))),
        ...(sourceColumn >= 0 && { exportedAs: cells[sourceColumn]?.replace(/^odhad$/, "estimate") ?? "" }),
      },
      shortenedFrom,
      remarks: details
        .filter(([, text]) => isCellError(text))
        .map(([role, text]) =>
          errorText("cellError", domain, role === "note", text === NO_VALUE ? null : text),
        ),
    };
  };
}
