import { type Command, Option } from "commander";
import { Malformed } from "../../protocol/findings.js";
import { describeError, UsageError, UserError } from "../../runtime/errors.js";
import { DOMAIN_FIELDS, type Domain, type Note, RISKS, STANDINGS } from "../../state/domains/types.js";
import type { ListedDomain } from "../../store/domains/notes.js";
import type { DomainFilter } from "../../store/domains/reads.js";
import { calendarFile } from "../../words/calendar-file.js";
import { ENGLISH } from "../../words/words.js";
import { csvOption, jsonOption, listOption, readInput, wholeNumber } from "../arguments.js";
import { currentUser, withDatabase } from "../context.js";
import { type FormatOptions, type Listing, printPages, printRows } from "../terminal/listing.js";
import { complain, count, print, printJson, write } from "../terminal/output.js";
import { withProgress } from "../terminal/progress.js";

export const DOMAINS: Listing<Domain> = {
  columns: [
    ["domain", ({ domain }) => domain],
    ["standing", ({ standing }) => standing],
    ["risk", ({ risk }) => risk],
    ["expires", ({ expiresOn }) => expiresOn],
    ["source", ({ expirySource }) => expirySource],
    ["why", ({ evidence, checkError }) => evidence ?? checkError],
  ],
  fields: DOMAIN_FIELDS,
  whenEmpty: "No domains match. They come from the registrar's mail, and from `domainpost domains import`.",
};

async function list(options: DomainFilter & FormatOptions & { ics?: boolean }): Promise<void> {
  const { allDomains, listDomains } = await import("../../store/domains/reads.js");
  const { reviewDomains } = await import("../../store/domains/review.js");
  return withDatabase(async ({ pool }) => {
    await reviewDomains(pool);
    if (options.ics)
      return write(
        calendarFile(await allDomains(pool, { standing: ["active"], ...options }), ENGLISH, Date.now()),
      );
    const listing = options.atRisk ? { ...DOMAINS, whenEmpty: "No domain is at risk." } : DOMAINS;
    return printPages((page) => listDomains(pool, { ...options, ...page }), listing, options);
  });
}

async function importLists(paths: string[], { json }: FormatOptions): Promise<void> {
  const { readDomainList } = await import("../../sources/domain-list.js");
  const { importDomains } = await import("../../store/domains/notes.js");
  const listed = new Map<string, ListedDomain>();
  const faults: string[] = [];
  for (const [path, bytes] of paths.map((name) => [name, readInput(name)] as const)) {
    try {
      const list = readDomainList(bytes);
      for (const row of list.domains)
        if (row.expiresOn || !listed.has(row.domain)) listed.set(row.domain, row);
      for (const fault of list.faults) faults.push(`${path}: ${fault}`);
    } catch (error) {
      throw new UserError(`${path}: ${describeError(error)} Nothing was imported.`);
    }
  }
  const domains = [...listed.values()];
  const added = await withDatabase(({ pool }) => importDomains(pool, domains, currentUser()));
  const dated = domains.filter(({ expiresOn }) => expiresOn).length;
  const summary = `${count(domains.length, "domain")}: ${added} new, ${dated} with an expiry.`;
  await (json
    ? printJson([{ domains: domains.length, added, withExpiry: dated, refused: faults.length }])
    : print(summary));
  for (const fault of faults) complain(fault);
  if (faults.length === 0) return;
  complain(
    `Left out: ${count(faults.length, "line")}. Mend the file and import it again, which doubles nothing.`,
  );
  process.exitCode = 1;
}

async function refresh(typed: string[], options: FormatOptions): Promise<void> {
  const { RdapClient } = await import("../../registry/client.js");
  const { lookUp } = await import("../../registry/watch.js");
  const { domainsToLookUp } = await import("../../store/domains/looks.js");
  const { findDomains } = await import("../../store/domains/reads.js");
  return withDatabase(async ({ pool, settings, log }) => {
    if (!settings.rdap) throw new UsageError("RDAP_URL is off, so no registry is asked.");
    const client = new RdapClient(pool, settings.rdap);
    const names =
      typed.length > 0
        ? (await findDomains(pool, typed)).map(({ domain }) => domain)
        : await domainsToLookUp(pool);
    await withProgress("Asking", async (update) => {
      for (const [index, name] of names.entries()) {
        const failure = await lookUp(pool, client, name, log);
        if (failure && !failure.lacksRdap) complain(`${name}: ${failure.error}`);
        if (failure && !failure.lacksRdap) process.exitCode = 1;
        update(index + 1, names.length);
      }
    });
    await printRows(await findDomains(pool, names), DOMAINS, options);
  });
}

async function note(typed: string[], said: Omit<Note, "at">, options: FormatOptions): Promise<void> {
  const { noteDomains } = await import("../../store/domains/notes.js");
  return withDatabase(async ({ pool }) =>
    printRows(await noteDomains(pool, typed, said, currentUser()), DOMAINS, options),
  );
}

async function setExpiry(typed: string, date: string, options: FormatOptions): Promise<void> {
  const { readTypedDay } = await import("../../sources/domain-list.js");
  try {
    await note([typed], { action: "set_expiry", expiresOn: readTypedDay(date.trim()) }, options);
  } catch (error) {
    throw error instanceof Malformed ? new UsageError(error.message) : error;
  }
}

export function declare(command: Command): void {
  command
    .description("list domains, the most urgent first")
    .option("--at-risk", "only those at risk")
    .addOption(listOption("--standing <standings>", "only these", STANDINGS))
    .addOption(listOption("--risk <risks>", "only these", RISKS))
    .addOption(jsonOption())
    .addOption(csvOption())
    .addOption(
      new Option("--ics", "the active ones' expiries as an iCalendar file").conflicts(["json", "csv"]),
    )
    .option("--limit <n>", "only the first n", wholeNumber)
    .action(list);
  const sub = (name: string, description: string): Command =>
    command.command(name).description(description).addOption(jsonOption());
  sub("import", "watch the domains in a list, or in a CSV with a name and maybe an expiry")
    .argument("<file...>", "- is standard input")
    .action(importLists);
  sub("refresh", "ask the registries now")
    .argument("[domain...]", "by default all that are watched")
    .action(refresh);
  sub("let-go", "record that domains may lapse, which ends their risk")
    .argument("<domain...>")
    .action((typed: string[], options: FormatOptions) =>
      note(typed, { action: "let_go", expiresOn: null }, options),
    );
  sub("keep", "take a let-go back, or accept a move to another registrar")
    .argument("<domain...>")
    .action((typed: string[], options: FormatOptions) =>
      note(typed, { action: "keep", expiresOn: null }, options),
    );
  sub("set-expiry", "record when a domain expires")
    .argument("<domain>")
    .argument("<date>", "as 2027-03-16 or 16.3.2027")
    .action(setExpiry);
}
