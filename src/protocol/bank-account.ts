import { composeIBAN, isValidIBAN } from "ibantools";

/**
 * The IBAN of an account given as an IBAN or as the Czech `[prefix-]number/bank`. Null if a checksum
 * is wrong: the IBAN's own, or that of the Czech prefix or number.
 */
export function toIban(account: string): string | null {
  const compact = account.replace(/\s/g, "").toUpperCase();
  const [, prefix = "", number, bank] = /^(?:(\d{1,6})-)?(\d{2,10})\/(\d{4})$/.exec(compact) ?? [];
  const iban = number
    ? composeIBAN({ countryCode: "CZ", bban: bank + prefix.padStart(6, "0") + number.padStart(10, "0") })
    : compact;
  return iban && isValidIBAN(iban) && !/^CZ\d{12}0{10}$/.test(iban) ? iban : null;
}

/** The places that give prefix and number, at the banks that shuffle an account's digits in a statement. */
const UNSHUFFLED = [10, 11, 12, 13, 14, 15, 4, 5, 6, 7, 8, 3, 9, 1, 2, 0];

/** The parts of a Czech or Slovak IBAN. */
export function partsOf(iban: string): { bank: string; prefix: string; number: string } | null {
  const [, bank, prefix = "", number = ""] = /^(?:CZ|SK)\d\d(\d{4})(\d{6})(\d{10})$/.exec(iban) ?? [];
  return bank ? { bank, prefix, number } : null;
}

/** An account as a statement has it: 16 digits and the bank's code, with zeros for what it does not give. */
export interface WrittenAccount {
  readonly number: string;
  readonly bank: string;
}

export const NO_ACCOUNT: WrittenAccount = { number: "0".repeat(16), bank: "0000" };

export const namesAccount = (number: string): boolean => /[^0 ]/.test(number);

/** In any of the forms that people and banks write. A foreign IBAN stays as it is, and anything else is no account. */
export function readWrittenAccount(text: string, bankCode = ""): WrittenAccount {
  const compact = text.replace(/[\s']/g, "").toUpperCase();
  const parts = partsOf(compact);
  if (parts) return { number: parts.prefix + parts.number, bank: parts.bank };
  if (/^[A-Z]{2}\d\d[A-Z\d]{10,30}$/.test(compact)) return { ...NO_ACCOUNT, number: compact };
  const [, prefix = "", number, bank = bankCode.trim()] =
    /^(?:(\d{1,6})-)?(\d{2,16})(?:\/(\d{3,4}))?$/.exec(compact) ?? [];
  if (number === undefined) return NO_ACCOUNT;
  return {
    number: (prefix + number.padStart(10, "0")).padStart(16, "0"),
    bank: /^\d{3,4}$/.test(bank) ? bank.padStart(4, "0") : NO_ACCOUNT.bank,
  };
}

function readingsOf(number: string): string[] {
  const digits = number.replaceAll(" ", "0");
  return [digits, UNSHUFFLED.map((place) => digits[place]).join("")];
}

export function isSameAccount(a: WrittenAccount, b: WrittenAccount): boolean {
  const [[plainA = "", unshuffledA], readingsB] = [readingsOf(a.number), readingsOf(b.number)];
  const isSameBank = a.bank === b.bank || a.bank === NO_ACCOUNT.bank || b.bank === NO_ACCOUNT.bank;
  return isSameBank && (readingsB.includes(plainA) || readingsB[0] === unshuffledA);
}

export const isAccount = (iban: string, written: WrittenAccount): boolean =>
  isSameAccount(readWrittenAccount(iban), written);
