/** Writes an ABO payment order (`.kpc`), which a person uploads and signs in the bank. */

import { hellersOf, sumOf } from "../protocol/amounts.js";
import { partsOf } from "../protocol/bank-account.js";
import { bareSymbol } from "../protocol/events.js";
import { UsageError } from "../runtime/errors.js";
import type { OrderItem } from "../state/money/orders.js";
import { errorText } from "../words/refusals.js";

/** Česká spořitelna's limit, the lowest that is known. */
export const MAX_ITEMS = 500;

interface Account {
  readonly bank: string;
  readonly written: string;
}

export interface Parties {
  readonly payer: Account;
  readonly payerName: string;
  readonly payee: Account;
}

function accountOf(iban: string | undefined, lack: "noPayer" | "noPayee"): Account {
  const parts = iban?.startsWith("CZ") && partsOf(iban);
  if (!parts) throw new UsageError(errorText(lack));
  return { bank: parts.bank, written: `${parts.prefix}-${parts.number}` };
}

/** The accounts come from the settings, never from a mail. */
export function partiesOf(
  payer: { readonly iban: string; readonly name: string } | undefined,
  payeeIban: string | undefined,
): Parties {
  return {
    payer: accountOf(payer?.iban, "noPayer"),
    payerName: payer?.name ?? "",
    payee: accountOf(payeeIban, "noPayee"),
  };
}

export const totalOf = (bills: readonly OrderItem[]): string => sumOf(bills.map(({ amount }) => amount));

function plain(text: string, length: number): string {
  return text
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/[^A-Za-z0-9]+/g, " ")
    .trim()
    .slice(0, length)
    .trim();
}

/** A bank takes each of the 999 file numbers once a day. */
const fileNumberOf = (id: number): string => `${((id - 1) % 999) + 1}`.padStart(3, "0");

/** It is due on `day`, since a bank refuses a day in the past. */
export function writeOrder(
  { id, items: bills }: { readonly id: number; readonly items: readonly OrderItem[] },
  { payer, payerName, payee }: Parties,
  day: string,
): Buffer {
  const ddmmyy = day.replace(/^..(..)-(..)-(..)$/, "$3$2$1");
  const items = bills.map(
    ({ amount, variableSymbol, kind, domain, credit }) =>
      `${payee.written} ${hellersOf(amount)} ${bareSymbol(variableSymbol)} ${payee.bank}0000 0 AV:${plain(`${kind} ${domain ?? credit ?? variableSymbol}`, 35)}`,
  );
  const lines = [
    `UHL1${ddmmyy}${plain(payerName, 20).toUpperCase().padEnd(20)}0000000000001999000000000000`,
    `1 1501 ${fileNumberOf(id)}000 ${payer.bank}`,
    `2 ${payer.written} ${hellersOf(totalOf(bills))} ${ddmmyy}`,
    ...items,
    "3 +",
    "5 +",
  ];
  // All of it is ASCII, and so windows-1250.
  return Buffer.from(lines.map((line) => `${line}\r\n`).join(""), "ascii");
}

/** By their own descriptions or by accounting programs' tables: Komerční banka, ČSOB, Moneta, Česká spořitelna, Fio and Raiffeisenbank. */
const ABO_BANKS = ["0100", "0300", "0600", "0800", "2010", "5500"];

export const isKnownToTakeAbo = (iban: string): boolean => ABO_BANKS.includes(partsOf(iban)?.bank ?? "");
