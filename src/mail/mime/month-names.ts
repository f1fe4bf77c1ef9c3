const ENGLISH = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/** Where two languages give one word to different months, the earlier language wins. */
const LANGUAGES = "cs sk pl en de fr es it pt nl hu ro sl da nb sv fi et lv lt tr ru uk bg el".split(" ");

function namesInAllLanguages(): Map<string, number> {
  const months = new Map<string, number>();
  const forms = [
    { month: "long", day: "numeric" },
    { month: "long" },
    { month: "short", day: "numeric" },
    { month: "short" },
  ] as const;
  for (const format of LANGUAGES.flatMap((language) =>
    forms.map((form) => new Intl.DateTimeFormat(language, form)),
  )) {
    for (let month = 1; month <= 12; month++) {
      const part = format.formatToParts(Date.UTC(2001, month - 1, 15)).find(({ type }) => type === "month");
      const name = part?.value.toLowerCase().replace(/\.$/, "") ?? "";
      if (!months.has(name)) months.set(name, month);
    }
  }
  return months;
}

let allNames: Map<string, number> | undefined;

/** From 1, for a lower-case word. The table is built only once a word is not English. */
export function monthNamed(word: string): number | undefined {
  if (ENGLISH.includes(word)) return ENGLISH.indexOf(word) + 1;
  allNames ??= namesInAllLanguages();
  return allNames.get(word);
}
