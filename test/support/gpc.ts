import iconv from "iconv-lite";
import { daysFromNow } from "./mails.js";

const pad = (value: number | string, width: number) => String(value).padStart(width, "0");
export const ddmmyy = (date: Date | null) =>
  date?.toISOString().replace(/^..(..)-(..)-(..).*/, "$3$2$1") ?? "000000";

export function transactionLine(
  symbol: number,
  {
    hellers = 30_250,
    code = 1,
    date = daysFromNow(0),
    document = 900_000 + symbol,
    to = "0000192000145399",
    bank = "0800",
    kind = "1102",
  } = {},
) {
  const fields = [
    pad(2000145399, 16),
    to,
    pad(document, 13),
    pad(hellers, 12),
    code,
    pad(symbol, 10),
    `00${bank}0308`,
    pad(0, 10),
  ];
  return `075${fields.join("")}${ddmmyy(date)}${"Žluťoučký registr".padEnd(20)}0${kind}${ddmmyy(date)}`;
}

export function statement(lines: string[], [oldBalance, newBalance] = [0, 0]) {
  const header = `074${pad(2000145399, 16)}${"Příklad s.r.o.".padEnd(20)}010326${pad(oldBalance, 14)}+${pad(newBalance, 14)}+${pad(0, 30)}001020326`;
  return iconv.encode([header.padEnd(128), ...lines, ""].join("\r\n"), "windows-1250");
}
