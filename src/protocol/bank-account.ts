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

/** Whether a statement's 16 digits and bank code, which is 0000 if it gives none, name this account. */
export function isAccount(iban: string, written: string, bank: string): boolean {
  const parts = partsOf(iban);
  const digits = written.replaceAll(" ", "0");
  const readings = [digits, UNSHUFFLED.map((place) => digits[place]).join("")];
  return (
    parts !== null &&
    readings.includes(parts.prefix + parts.number) &&
    (bank === "0000" || bank === parts.bank)
  );
}
