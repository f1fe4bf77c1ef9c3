import { type Command, Option } from "commander";
import { calendarFile } from "../../lists/calendar-file.js";
import { UsageError } from "../../runtime/errors.js";
import { DOMAIN_FIELDS, type Domain, RISKS, STANDINGS } from "../../state/domains/types.js";
import type { Said } from "../../store/domains/notes.js";
import type { DomainFilter } from "../../store/domains/reads.js";
import { ENGLISH } from "../../words/words.js";
import { csvOption, jsonOption, listOption, wholeNumber } from "../arguments.js";
import { currentUser, withDatabase } from "../context.js";
import { type FormatOptions, type ListLayout, printPages, printRows } from "../terminal/listing.js";
import { complain, count, print, printJson, write } from "../terminal/output.js";
import { withProgress } from "../terminal/progress.js";
import { typedDay } from "../typed-day.js";
import { declareImport } from "./domains-import.js";

export const DOMAINS: ListLayout<Domain> = {
  columns: [
    ["domain", ({ domain }) => domain],
    ["standing", ({ standing }) => standing],
    ["risk", ({ risk }) => risk],
    ["expires", ({ expiresOn }) => expiresOn],
    ["source", ({ expirySource }) => expirySource],
    ["customer", ({ customer }) => customer ?? null],
    ["why", ({ evidence, checkError }) => evidence ?? checkError],
  ],
  fields: DOMAIN_FIELDS,
  whenEmpty: "No domains match. They come from the registrar's mail, and from `domainpost domains import`.",
};

async function list(options: DomainFilter & FormatOptions & { ics?: boolean }): Promise<void> {
  const { listDomains } = await import("../../store/domains/reads.js");
  const { reviewDomains } = await import("../../app/derive/review.js");
  return withDatabase(async ({ pool }) => {
    await reviewDomains(pool);
    if (options.ics) {
      const { calendarEntries } = await import("../../store/domains/calendar.js");
      return write(calendarFile(await calendarEntries(pool, options), ENGLISH, Date.now()));
    }
    const listing = options.atRisk ? { ...DOMAINS, whenEmpty: "No domain is at risk." } : DOMAINS;
    return printPages((page) => listDomains(pool, { ...options, ...page }), listing, options);
  });
}

async function refresh(typed: string[], options: FormatOptions): Promise<void> {
  const { Registries } = await import("../../registry/registries.js");
  const { checkDomain } = await import("../../app/outside/registries.js");
  const { domainsToCheck } = await import("../../store/domains/checks.js");
  const { findDomains } = await import("../../store/domains/reads.js");
  return withDatabase(async ({ pool, settings, log }) => {
    if (!settings.rdap && !settings.whois) throw new UsageError("RDAP_URL is off, so no registry is asked.");
    const client = new Registries(pool, settings);
    const names =
      typed.length > 0
        ? (await findDomains(pool, typed)).map(({ domain }) => domain)
        : (await domainsToCheck(pool)).filter((name) => client.mayAsk(name));
    await withProgress("Asking", async (update) => {
      for (const [index, name] of names.entries()) {
        const failure = await checkDomain(pool, client, name, log);
        if (failure && !failure.lacksRdap) complain(`${name}: ${failure.error}`);
        if (failure && !failure.lacksRdap) process.exitCode = 1;
        update(index + 1, names.length);
      }
    });
    await printRows(await findDomains(pool, names), DOMAINS, options);
  });
}

async function note(typed: string[], notes: readonly Said[], options: FormatOptions): Promise<void> {
  const { noteDomains } = await import("../../store/domains/notes.js");
  return withDatabase(async ({ pool }) =>
    printRows(await noteDomains(pool, typed, notes, currentUser()), DOMAINS, options),
  );
}

async function setExpiry(typed: string, date: string, options: FormatOptions): Promise<void> {
  await note([typed], [{ action: "set_expiry", expiresOn: await typedDay(date) }], options);
}

async function sync({ json }: FormatOptions): Promise<void> {
  const { syncRegistrar } = await import("../../app/outside/registrar.js");
  const done = await withDatabase(({ pool, settings }) => syncRegistrar(pool, settings.registrar));
  const credit = Object.entries(done.credit ?? {}).map(([currency, amount]) => `${amount} ${currency}`);
  await (json
    ? printJson([done])
    : print(
        `The registrar lists ${count(done.domains, "domain")}: ${done.added} new, and ${done.left} have left. Credit: ${credit.join(", ") || "not known"}.`,
      ));
  if (done.isDoubted)
    complain(
      "That is far fewer than before, so nothing was changed. It counts once a later list confirms it.",
    );
}

async function setDetails(
  typed: string[],
  options: FormatOptions & { customer?: string; note?: string },
): Promise<void> {
  const notes = (await import("../../store/domains/notes.js")).detailNotes(options);
  if (notes.length === 0)
    throw new UsageError("Give --customer, --note or both. An empty one takes it away.");
  if (notes.some(({ action, text }) => (text?.length ?? 0) > (action === "set_note" ? 500 : 200)))
    throw new UsageError("A customer has up to 200 characters, and a note up to 500.");
  await note(typed, notes, options);
}

async function remove(typed: string[], { json }: FormatOptions): Promise<void> {
  const { removeDomains } = await import("../../store/domains/notes.js");
  const removed = await withDatabase(({ pool }) => removeDomains(pool, typed, currentUser()));
  await (json ? printJson([{ removed }]) : print(`Removed ${removed.join(", ")}.`));
}

export function declare(command: Command): void {
  command
    .description("list domains, the most urgent first")
    .option("--at-risk", "only those at risk")
    .addOption(listOption("--standing <standings>", "only these", STANDINGS))
    .addOption(listOption("--risk <risks>", "only those with one of these", RISKS))
    .option("--customer <name>", "only this customer's")
    .option("--name <part>", "only names that contain this")
    .addOption(jsonOption())
    .addOption(csvOption())
    .addOption(
      new Option("--ics", "the active ones' expiries as an iCalendar file").conflicts(["json", "csv"]),
    )
    .option("--limit <n>", "only the first n", wholeNumber)
    .action(list);
  const sub = (name: string, description: string): Command =>
    command.command(name).description(description).addOption(jsonOption());
  declareImport(command.command("import"));
  sub("sync", "ask the registrar for its list of your domains and the credit now").action(sync);
  sub("refresh", "ask the registries now")
    .argument("[domain...]", "by default all that are watched")
    .action(refresh);
  sub("let-go", "record that domains may lapse, which ends their risk")
    .argument("<domain...>")
    .action((typed: string[], options: FormatOptions) => note(typed, [{ action: "let_go" }], options));
  sub("keep", "take a let-go back, or accept a move to another registrar")
    .argument("<domain...>")
    .action((typed: string[], options: FormatOptions) => note(typed, [{ action: "keep" }], options));
  sub("set", "record whose domains are, or a note")
    .argument("<domain...>")
    .option("--customer <name>", "empty takes it away")
    .option("--note <text>", "empty takes it away")
    .action(setDetails);
  sub("remove", "forget names that only an import brought").argument("<domain...>").action(remove);
  sub("set-expiry", "record when a domain expires")
    .argument("<domain>")
    .argument("<date>", "as 2027-03-16 or 16.3.2027")
    .action(setExpiry);
}
