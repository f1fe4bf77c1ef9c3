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
