export const LANGUAGES = ["en", "cs"] as const;
export type Language = (typeof LANGUAGES)[number];

/** The English gives the shape, so a Czech entry that is missing or takes other values fails the build. */
export function inBoth<Entries>(en: Entries, cs: NoInfer<Entries>): Readonly<Record<Language, Entries>> {
  return { en, cs };
}

export const countEn = (count: number, one: string, many = `${one}s`): string =>
  `${count} ${count === 1 ? one : many}`;

/** Czech has one form for 1, one for 2 to 4, and one for the rest. */
export const countCs = (count: number, one: string, few: string, many: string): string =>
  `${count} ${count === 1 ? one : count >= 2 && count <= 4 ? few : many}`;
