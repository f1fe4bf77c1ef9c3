import { offTheClock } from "../readers/clock.js";
import type { Headers } from "./headers.js";

const ADDRESS = String.raw`[\w.+-]{1,64}@[a-z0-9.-]{1,253}`;
const PLAIN_FORM = new RegExp(
  String.raw`^(?:(${ADDRESS})|(?:"[^"\\]{0,200}" ?|[\w =?+/.-]{0,200})<(${ADDRESS})>)$`,
  "i",
);
const MAX_LENGTH = 2000;

async function askMailparser(value: string): Promise<string[]> {
  const { simpleParser } = await offTheClock(import("mailparser"));
  // mailparser takes an address out of an encoded word, where it is only ever a display name.
  const plain = value.replace(/=\?[^?\s]+\?[bq]\?[^?\s]*\?=/gi, "name");
  const { from } = await simpleParser(Buffer.from(`From: ${plain}\r\n\r\n`, "latin1"));
  return (from?.value ?? [])
    .flatMap((entry) => entry.group ?? [entry])
    .flatMap(({ address }) => address || []);
}

/** The addresses in one header value, in lower case. Display names are never looked at. */
async function parseAddresses(value: string): Promise<string[]> {
  const [, bare, bracketed] = PLAIN_FORM.exec(value.trim()) ?? [];
  const plain = bare ?? bracketed;
  const addresses = plain ? [plain] : await askMailparser(value.slice(0, MAX_LENGTH));
  return addresses.map((address) => address.toLowerCase());
}

/** Every distinct address that the headers of this name claim. More than one is a sign of forgery. */
export async function addressesIn(headers: Headers, name: string): Promise<string[]> {
  const addresses = new Set<string>();
  for (const value of headers.get(name)?.slice(0, 10) ?? []) {
    for (const address of await parseAddresses(value)) addresses.add(address);
  }
  return [...addresses];
}
