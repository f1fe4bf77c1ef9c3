/** How a list of domains was read, and what importing it does. */
import type { ImportConflict } from "../state/domains/listing.js";
import { readableName } from "./formats.js";
import type { Words } from "./words.js";

interface ReadList {
  readonly sheets: readonly {
    readonly name: string;
    readonly names: number;
    readonly fate: keyof Words["lists"]["sheets"];
  }[];
  readonly remarks: readonly Readonly<Record<Words["language"], string>>[];
  readonly used: readonly { readonly role: keyof Words["lists"]["roles"]; readonly title: string }[];
  readonly unused: readonly string[];
  readonly unheaded?: { readonly columns: readonly { readonly number: number; readonly example: string }[] };
  readonly shortened: readonly { readonly from: string; readonly to: string }[];
}

export function describeList(
  { sheets, remarks, used, unused, unheaded, shortened }: ReadList,
  { lists, language }: Words,
): string[] {
  const quoted = (title: string): string => `"${title.slice(0, 60)}"`;
  return [
    ...sheets.map(({ name, names, fate }) => lists.sheets[fate](name.slice(0, 60), names)),
    used.length > 0 &&
      lists.used(used.map(({ role, title }) => `${quoted(title)} (${lists.roles[role]})`).join(", ")),
    unused.length > 0 && lists.unused(unused.map(quoted).join(", ")),
    used.length > 0 && unused.length > 0 && !used.some(({ role }) => role === "expiry") && lists.noExpiry,
    unheaded !== undefined &&
      lists.unheaded(
        unheaded.columns.map(({ number, example }) => `${number} (${quoted(example)})`).join(", "),
      ),
    ...remarks.map((remark) => remark[language]),
    ...shortened.map(({ from, to }) => lists.shortened(from, to)),
  ].filter((line) => line !== false);
}

export function describeOutcome(
  { domains, added, withExpiry, letGo }: Record<"domains" | "added" | "withExpiry" | "letGo", number>,
  { lists }: Words,
): string {
  return `${lists.outcome(domains, added, withExpiry)}${letGo > 0 ? ` ${lists.stayLetGo(letGo)}` : ""}`;
}

export function describeSurprise(
  { domain, field, from, to }: ImportConflict,
  { lists, format }: Words,
): string {
  const shown = (value: string | null): string =>
    value && field === "expiresOn" ? format.day(value) : (value ?? "");
  return lists.surprises[field](readableName(domain), shown(from), shown(to));
}
