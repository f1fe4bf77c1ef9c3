import { domainToUnicode } from "node:url";
import { memoize } from "../../text/memoize.js";
import { withoutTimeLimit } from "../readers/clock.js";
import type { Headers } from "./headers.js";

const ADDRESS = String.raw`[\w.+-]{1,64}@[a-z0-9.-]{1,253}`;
const PLAIN_FORM = new RegExp(
  String.raw`^(?:(${ADDRESS})|(?:"[^"\\]{0,200}" ?|[\w =?+/.-]{0,200})<(${ADDRESS})>)$`,
  "i",
);
const MAX_LENGTH = 2000;

async function parseAddresses(value: string): Promise<string[]> {
  const { default: addressparser } = await withoutTimeLimit(import("nodemailer/lib/addressparser"));
  // An encoded word is only ever a display name, whatever it holds.
  const plain = Buffer.from(value.replace(/=\?[^?\s]+\?[bq]\?[^?\s]*\?=/gi, "name"), "latin1").toString();
  return addressparser(plain, { flatten: true }).flatMap(({ address }) =>
    // Earlier releases read such a domain in Unicode, and a mail's id depends on its sender.
    address ? address.replace(/(?<=@)xn--[^@]{1,250}$/, (domain) => domainToUnicode(domain) || domain) : [],
  );
}

/** Null if the value is not of the plain form. */
const plainAddress = memoize((value): string | null => {
  const match = PLAIN_FORM.exec(value.trim());
  return match && (match[1] ?? match[2] ?? "").toLowerCase();
});

/** The address, if there is one header of this name and it is of the plain form. */
export function onlyAddressIn(headers: Headers, name: string): string | null {
  const values = headers.get(name);
  return values?.length === 1 ? plainAddress(values[0] ?? "") : null;
}

/** Every distinct address that the headers of this name claim, in lower case. More than one is a sign of forgery. */
export async function addressesIn(headers: Headers, name: string): Promise<string[]> {
  const values = headers.get(name) ?? [];
  const addresses = new Set<string>();
  for (const value of values.slice(0, 10)) {
    const plain = plainAddress(value);
    for (const address of plain ? [plain] : await parseAddresses(value.slice(0, MAX_LENGTH)))
      addresses.add(address.toLowerCase());
  }
  return [...addresses];
}
