import type { Domain } from "../state/domains/types.js";
import { explainRisks } from "./explain-risks.js";
import type { Words } from "./words.js";

/** The rows of a download with Czech headings, and words in place of codes. */
const HEADINGS: Readonly<Record<string, string>> = {
  domain: "Doména",
  standing: "Stav",
  risk: "Ohrožení",
  risks: "Všechna ohrožení",
  expiresOn: "Expirace",
  expirySource: "Zdroj expirace",
  registrar: "Registrátor",
  checkedAt: "Ověřeno v registru",
  checkError: "Chyba ověření",
  evidence: "Důvod",
  advice: "Co udělat",
  actBy: "Jednat do",
  harmOn: "Přestane fungovat",
  customer: "Zákazník",
  note: "Poznámka",
  renews: "Způsob úhrady",
  id: "Identifikátor",
  kind: "Za co",
  credit: "Kredit",
  variableSymbol: "Variabilní symbol",
  amount: "Částka",
  currency: "Měna",
  validUntil: "Platí do",
  paymentUrl: "Platební odkaz",
  status: "Stav",
  processId: "Žádost",
  requestedAt: "Vystaveno",
  payable: "K zaplacení",
  notPayable: "Proč neplatit",
  amountPaid: "Zaplaceno",
  amountDue: "Zbývá zaplatit",
  paidOn: "Zaplaceno dne",
  fulfilledAt: "Vyřízeno",
  source: "Původ",
  chargedOn: "Datum",
  years: "Počet let",
  paidVia: "Placeno",
  estimated: "Odhad",
  reference: "Doklad",
  dueNow: "K úhradě nyní",
  cost: "Pravděpodobná cena",
  isEstimate: "Expirace je odhad",
  basis: "Cena podle",
};

export const czechHeading = (field: string): string => HEADINGS[field] ?? field;

function codesOf({
  pages,
  risks,
  domains,
  mail,
  bank,
  credit,
}: Words): Readonly<Record<string, Readonly<Record<string, string>>>> {
  return {
    standing: pages.statuses,
    status: pages.statuses,
    risk: risks.names,
    risks: risks.names,
    expirySource: domains.sources,
    renews: domains.renewals,
    kind: mail.operations,
    notPayable: bank.obstacles,
    paidVia: credit.ways,
    source: { lines: "údaje ve zprávě", prose: "text zprávy", user: "zadáno ručně" },
    basis: { bill: "výzvy", domain: "poslední ceny domény", tld: "obvyklé ceny koncovky" },
  };
}

export function inCzechWords(rows: readonly object[], words: Words): object[] {
  const codes = codesOf(words);
  function translate(field: string, value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => translate(field, item));
    if (typeof value === "boolean") return value ? "ano" : "ne";
    return (typeof value === "string" && codes[field]?.[value]) || value;
  }
  return rows.map((row) => {
    const { allGrounds } = row as Partial<Domain>;
    const explained = allGrounds?.length ? explainRisks(allGrounds, words) : {};
    return {
      ...Object.fromEntries(Object.entries(row).map(([field, value]) => [field, translate(field, value)])),
      ...explained,
    };
  });
}
