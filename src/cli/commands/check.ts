import type { IsavailLanguage, IsavailVersion } from "../../availability/isavail/types.js";
import { type Availability, describeAvailability } from "../../availability/result.js";
import { checkDomains } from "../../library/availability.js";
import { UsageError } from "../../runtime/errors.js";
import { decodeText, withoutByteOrderMark } from "../../text/charset.js";
import { readInput } from "../arguments.js";
import type { Command } from "../command.js";
import { printJson } from "../terminal/output.js";
import { withProgress } from "../terminal/progress.js";
import { type Column, printTable } from "../terminal/table.js";

interface Options {
  readonly json?: boolean;
  readonly lang?: IsavailLanguage;
  readonly suggest?: boolean;
  readonly protocol?: string;
  readonly proxyFor?: string;
}

const COLUMNS: readonly Column<Availability>[] = [
  ["domain", ({ domain, unicode }) => (unicode ? `${unicode} (${domain})` : domain)],
  "status",
  "source",
  ["details", describeAvailability],
];

/** One name a line. Empty lines and `#` comments are passed over. */
async function readList(): Promise<string[]> {
  const { text, warning } = decodeText(withoutByteOrderMark(await readInput("-")));
  if (warning)
    throw new UsageError(
      "The list is in a legacy code page, which leaves its accented names in doubt. Save it as UTF-8.",
    );
  return text
    .split(/[\r\n]+/)
    .map((line) => line.replace(/(?:^|\s)#.*/, "").trim())
    .filter(Boolean);
}

async function check(given: string[], { json, lang, suggest, protocol, proxyFor }: Options): Promise<void> {
  const readsInput = given.includes("-") || (given.length === 0 && !process.stdin.isTTY);
  const names = [...given.filter((name) => name !== "-"), ...(readsInput ? await readList() : [])];
  if (names.length === 0)
    throw new UsageError("Give the names to check, as arguments or one a line on standard input.");
  const version = protocol === undefined ? undefined : (Number(protocol) as IsavailVersion);
  const results: Availability[] = [];
  await withProgress("Checking", async (update) => {
    const options = { language: lang, suggest, version, proxiedFor: proxyFor };
    for await (const result of checkDomains(names, options)) {
      if (json) await printJson([result]);
      else update(results.push(result), names.length);
    }
  });
  if (!json) await printTable(COLUMNS, results);
}

export function declare(command: Command): void {
  command
    .description("tell whether names are free: .br by ISAVAIL, others by their snapshot")
    .argument("[domain...]", "names or URLs; without any, or with -, one a line from standard input")
    .json()
    .oneOf("--lang <language>", "of ISAVAIL's reasons", ["en", "pt"])
    .option("--suggest", "ask ISAVAIL for free alternatives")
    .oneOf("--protocol <version>", "of ISAVAIL, by default the newest that the server takes", ["0", "1", "2"])
    .option("--proxy-for <ip>", "ask on behalf of this client, as a registered proxy")
    .action(check);
}
