import type { DomainList } from "../../lists/domain-list.js";
import { describeError, UserError } from "../../runtime/errors.js";
import type { ListedDomain } from "../../state/domains/types.js";
import { describeList, describeOutcome, describeSurprise } from "../../words/imports.js";
import { ENGLISH } from "../../words/words.js";
import { readInputs } from "../arguments.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { count, print, printJson, printWarning } from "../terminal/output.js";
import { printTable } from "../terminal/table.js";

async function readLists(paths: readonly string[]): Promise<(DomainList & { path: string })[]> {
  const { readListFile } = await import("../../app/uploads/read-upload.js");
  const lists = [];
  for (const { name: path, bytes } of await readInputs(paths))
    try {
      lists.push({ path, ...(await readListFile(bytes)) });
    } catch (error) {
      throw new UserError(`${path}: ${describeError(error)} Nothing was imported.`);
    }
  return lists;
}

async function importLists(
  paths: string[],
  { json, dryRun = false }: { json?: boolean; dryRun?: boolean },
): Promise<void> {
  const { importDomains } = await import("../../app/actions/import-domains.js");
  const { conflictBetween } = await import("../../lists/domain-list.js");
  const lists = await readLists(paths);
  const listed = new Map<string, ListedDomain>();
  for (const row of lists.flatMap(({ domains }) => domains)) {
    const earlier = listed.get(row.domain);
    const field = earlier && conflictBetween(earlier, row);
    if (field)
      printWarning(
        `${row.domain}: the files disagree, and the later one's "${row[field]}" replaces "${earlier[field]}".`,
      );
    listed.set(row.domain, { ...earlier, ...row, expiresOn: row.expiresOn ?? earlier?.expiresOn ?? null });
  }
  const domains = [...listed.values()];
  const faults = lists.flatMap(({ path, faults }) => faults.map(({ en }) => `${path}: ${en}`));
  const outcome = await withApp((app) => importDomains(app, { rows: domains, dryRun }), { makes: true });
  const files = lists.map(({ path, sheets, remarks, used, unused, unheaded, shortened }) => ({
    path,
    sheets,
    remarks: remarks.map(({ en }) => en),
    used,
    unused,
    unheaded: unheaded?.columns,
    shortened,
  }));
  if (json)
    await printJson([
      { ...outcome, refused: faults.length, dryRun, files, ...(dryRun && { rows: domains }) },
    ]);
  else {
    if (dryRun) await printTable(["domain", ["expires", "expiresOn"], "customer", "note"], domains);
    await print(`${describeOutcome(outcome, ENGLISH)}${dryRun ? " Nothing was imported." : ""}`);
    for (const surprise of outcome.surprises) await print(describeSurprise(surprise, ENGLISH));
    for (const list of lists)
      for (const line of describeList(list, ENGLISH))
        await print(lists.length > 1 ? `${list.path}: ${line}` : line);
  }
  for (const fault of faults) printWarning(fault);
  if (faults.length === 0) return;
  printWarning(
    `Left out: ${count(faults.length, "line")}. Mend the file and import it again, which doubles nothing.`,
  );
  process.exitCode = 1;
}

export function declareImport(command: Command): void {
  command
    .description(
      "watch the domains in a list, or in a CSV or .xlsx file with a name and maybe an expiry, a customer and a note",
    )
    .argument("<file...>", "- is standard input")
    .option("--dry-run", "only show how it is read")
    .json()
    .action(importLists);
}
