/** Reads a camt.053 statement (ISO 20022), of versions 02 to 08. */

import { Parser } from "htmlparser2";
import { sumOf } from "../protocol/amounts.js";
import type { WrittenAccount } from "../protocol/bank-account.js";
import { isSameAccount, NO_ACCOUNT, namesAccount, readWrittenAccount } from "../protocol/bank-account.js";
import { Malformed, quote } from "../protocol/findings.js";
import { readDay } from "../protocol/values.js";
import type { BankEntry } from "../state/money/statements.js";
import { NO_SYMBOL } from "../state/money/statements.js";
import { type Movement, symbolIn, toEntries } from "./entries.js";

interface Element {
  readonly name: string;
  readonly currency: string | undefined;
  readonly children: Element[];
  text: string;
}

const MAX_DEPTH = 40;

/** The elements at a path such as `Acct/Id/IBAN`. */
function all(element: Element | undefined, path: string): Element[] {
  let found = element ? [element] : [];
  for (const step of path.split("/"))
    found = found.flatMap(({ children }) => children.filter(({ name }) => name === step));
  return found;
}

/** Of the first path that has any. */
const textAt = (element: Element | undefined, ...paths: string[]): string =>
  paths
    .flatMap((path) => all(element, path))
    .find(({ text }) => text.trim())
    ?.text.trim() ?? "";

const textsBelow = ({ text, children }: Element): string[] => [text, ...children.flatMap(textsBelow)];

function accountAt(element: Element | undefined, account: string, agent = ""): WrittenAccount {
  const bank = textAt(element, `${agent}/FinInstnId/Othr/Id`, `${agent}/FinInstnId/ClrSysMmbId/MmbId`);
  return readWrittenAccount(textAt(element, `${account}/Id/IBAN`, `${account}/Id/Othr/Id`), bank);
}

function amountOfElement({ text }: Element): string {
  const [, whole, fraction = ""] = /^(\d{0,12})(?:\.(\d{0,2})0{0,3})?$/.exec(text.trim()) ?? [];
  if (whole === undefined || text.trim() === "") throw new Malformed(`${quote(text)} is not an amount.`);
  return `${Number(whole)}.${fraction.padEnd(2, "0")}`;
}

/** A bank may book a batch as one entry, with its payments as details. Those count if their amounts make up the entry's. */
function partsOf(entry: Element, whole: Element): [details: Element | undefined, amount: string][] {
  const details = all(entry, "NtryDtls/TxDtls");
  const amounts = details.flatMap((each) =>
    [...all(each, "Amt"), ...all(each, "AmtDtls/TxAmt/Amt"), ...all(each, "AmtDtls/InstdAmt/Amt")].slice(
      0,
      1,
    ),
  );
  if (details.length < 2) return [[details[0], amountOfElement(whole)]];
  const isSplit =
    amounts.length === details.length && sumOf(amounts.map(amountOfElement)) === amountOfElement(whole);
  return isSplit
    ? amounts.map((amount, index) => [details[index], amountOfElement(amount)])
    : [[undefined, amountOfElement(whole)]];
}

function movementsOf(entry: Element, own: WrittenAccount): Movement[] {
  const [status, direction, [whole]] = [
    textAt(entry, "Sts", "Sts/Cd"),
    textAt(entry, "CdtDbtInd"),
    all(entry, "Amt"),
  ];
  if (status !== "" && status !== "BOOK") return [];
  if (!whole || status === "" || !/^(?:DBIT|CRDT)$/.test(direction))
    throw new Malformed("It lacks its Amt, CdtDbtInd or Sts.");
  const isReversal = /^(?:true|1)$/.test(textAt(entry, "RvslInd"));
  const type =
    direction === "DBIT" ? (isReversal ? "credit_reversal" : "debit") : isReversal ? "reversal" : "credit";
  const bookedOn = readDay(textAt(entry, "BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt").slice(0, 10));
  // A reversal may name its parties as the entry that it undoes did.
  const sides = direction === "DBIT" ? ["Cdtr", "Dbtr"] : ["Dbtr", "Cdtr"];

  return partsOf(entry, whole).map(([details, amount]) => {
    const accounts = sides
      .slice(0, isReversal ? 2 : 1)
      .map((side) => accountAt(details, `RltdPties/${side}Acct`, `RltdAgts/${side}Agt`));
    const places = [
      all(details, "RmtInf/Strd"),
      all(details, "Refs/EndToEndId"),
      [...all(details, "RmtInf/Ustrd"), ...all(details, "AddtlTxInf"), ...all(entry, "AddtlNtryInf")],
    ];
    const symbols = places.map((elements) => symbolIn(elements.flatMap(textsBelow).join(" ")));
    return {
      type,
      amount,
      bookedOn,
      currency: whole.currency ?? null,
      variableSymbol: symbols.find((symbol) => symbol !== NO_SYMBOL) ?? NO_SYMBOL,
      own,
      other:
        accounts.find((account) => namesAccount(account.number) && !isSameAccount(account, own)) ??
        NO_ACCOUNT,
    };
  });
}

/** The entries of each statement. Only one entry at a time is held as a tree, and no entity or outside file is followed. */
export function readCamt(xml: string): BankEntry[][] {
  const statements: BankEntry[][] = [];
  const open: Element[] = [];
  const movements: Movement[] = [];
  let count = 0;

  function close(element: Element, parent: Element | undefined): void {
    if (element.name === "Stmt") statements.push(toEntries(movements.splice(0)));
    if (element.name !== "Ntry" || parent?.name !== "Stmt") parent?.children.push(element);
    else
      try {
        count++;
        for (const movement of movementsOf(element, accountAt(parent, "Acct"))) movements.push(movement);
      } catch (error) {
        throw error instanceof Malformed ? new Malformed(`Entry ${count}: ${error.message}`) : error;
      }
  }

  const handlers = {
    onopentag(name: string, { Ccy }: Record<string, string>): void {
      if (open.length === MAX_DEPTH) throw new Malformed("Its XML is nested too deeply.");
      open.push({ name: name.slice(name.indexOf(":") + 1), currency: Ccy, children: [], text: "" });
    },
    ontext(text: string): void {
      const element = open.at(-1);
      if (element) element.text += text;
    },
    onclosetag(name: string, isImplied: boolean): void {
      const element = open.pop();
      // The parser implies the end of an empty element too.
      if (isImplied && (element?.children.length || element?.text))
        throw new Malformed(`Its XML is cut short or broken at ${quote(name)}.`);
      if (element) close(element, open.at(-1));
    },
  };
  new Parser(handlers, { xmlMode: true }).end(xml);
  if (statements.length === 0)
    throw new Malformed(
      "It is XML, but no camt.053 statement. Export the statement as CSV, GPC (ABO) or camt.053.",
    );
  return statements;
}
