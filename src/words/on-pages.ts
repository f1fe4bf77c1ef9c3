/** A page's reader has no terminal. So a command stands in a sentence of its own, which pages leave out. */
import type { Language } from "./language.js";
import { type Words, wordsIn } from "./words.js";

export function withoutCommands(text: string): string {
  if (!text.includes("`domainpost")) return text;
  const plain = text
    .split(/(?<=[.:] )(?=[\p{Lu}`])/u)
    .filter((sentence) => !sentence.includes("`domainpost"));
  return plain.join("").trim() || text.replaceAll("`", "");
}

function forReaders(value: unknown): unknown {
  if (typeof value === "string") return withoutCommands(value);
  if (typeof value === "function") return (...given: unknown[]) => forReaders(value(...given));
  if (Array.isArray(value)) return value.map(forReaders);
  return value && typeof value === "object"
    ? Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, forReaders(inner)]))
    : value;
}

function onPages(language: Language): Words {
  const words = wordsIn(language);
  const { today, blindSpots, alerts, domains } = words;
  const advising = forReaders({ today, blindSpots, alerts, domains }) as Pick<
    Words,
    "today" | "blindSpots" | "alerts" | "domains"
  >;
  return {
    ...words,
    ...advising,
    today: { ...advising.today, mailboxError: (error) => withoutCommands(words.pages.mailboxError(error)) },
  };
}

export const PAGE_WORDS_IN: Readonly<Record<Language, Words>> = { en: onPages("en"), cs: onPages("cs") };
