import { calendarFile } from "../../lists/calendar-file.js";
import { UsageError } from "../../runtime/errors.js";
import { DOMAIN_FIELDS, type DomainFilter } from "../../state/domains/listing.js";
import type { Renews } from "../../state/domains/types.js";
import { type Domain, RENEWALS, RISKS, STANDINGS } from "../../state/domains/types.js";
import { warnOfOrder } from "../../words/orders.js";
import { ENGLISH } from "../../words/words.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { canAsk, confirm } from "../terminal/confirm.js";
import {
  type FormatOptions,
  type ListLayout,
  printPages,
  printResult,
  printRows,
} from "../terminal/listing.js";
import { count, printWarning, write } from "../terminal/output.js";
import { typedDay } from "../typed-day.js";
import { declareImport } from "./domains-import.js";

export const DOMAINS: ListLayout<Domain> = {
  columns: [
    "domain",
    "standing",
    "risk",
    ["expires", "expiresOn"],
    ["source", "expirySource"],
    "customer",
    [
      "why",
      ({ evidence, billToConfirm, checkError }) =>
        evidence ?? (billToConfirm ? ENGLISH.risks.names.unconfirmed : checkError),
    ],
  ],
  fields: DOMAIN_FIELDS,
  whenEmpty: "No domains match. They come from the registrar's mail, and from `domainpost domains import`.",
};

async function list(options: DomainFilter & FormatOptions & { ics?: boolean }): Promise<void> {
  const { listDomains, listCalendar } = await import("../../app/queries/domains.js");
  const layout = options.atRisk ? { ...DOMAINS, whenEmpty: "No domain is at risk." } : DOMAINS;
  return withApp(async (app) =>
    options.ics
      ? write(calendarFile(await listCalendar(app, options), ENGLISH, Date.now()))
      : printPages((page) => listDomains(app, { ...options, ...page }), layout, options),
  );
}

const actions = (): Promise<typeof import("../../app/actions/domains.js")> =>
  import("../../app/actions/domains.js");

async function refresh(domains: string[], options: FormatOptions): Promise<void> {
  const { refreshDomains } = await actions();
  const { rows, failures } = await withApp((app) => refreshDomains(app, { domains }), { progress: "Asking" });
  for (const { domain, error } of failures) printWarning(`${domain}: ${error}`);
  if (failures.length > 0) process.exitCode = 1;
  await printRows(rows, DOMAINS, options);
}

interface Details extends FormatOptions {
  readonly customer?: string;
  readonly note?: string;
  readonly renews?: Renews | "";
}

async function note(
  name: "letGo" | "keepDomains" | "setDetails",
  domains: string[],
  options: Details,
): Promise<void> {
  if (name === "setDetails" && (options.customer ?? options.note ?? options.renews) === undefined)
    throw new UsageError("Give --customer, --note or --renews. An empty one takes it away.");
  const perform = (await actions())[name];
  const { listOrdered } = await import("../../app/queries/money/orders.js");
  return withApp(async (app) => {
    const rows = await perform(app, { ...options, domains });
    const ordered =
      name === "letGo"
        ? await listOrdered(
            app,
            rows.map(({ domain }) => domain),
          )
        : [];
    for (const bill of ordered) printWarning(warnOfOrder(bill, ENGLISH));
    await printRows(rows, DOMAINS, options);
  });
}

async function recordExpiry(domain: string, date: string, options: FormatOptions): Promise<void> {
  const [{ setExpiry, wouldEndDomain }, expiresOn] = [await actions(), await typedDay(date)];
  const { pastExpiryQuestion, pastExpiryLead } = ENGLISH.done;
  await withApp(async (app) => {
    const isEnded = await wouldEndDomain(app, domain, expiresOn);
    if (isEnded)
      await (canAsk()
        ? confirm(`${pastExpiryLead} ${pastExpiryQuestion(expiresOn)}`)
        : printWarning(pastExpiryLead));
    const rows = await setExpiry(app, { domains: [domain], expiresOn });
    await printRows(rows, DOMAINS, options);
    if (!options.json && rows.some((row) => app.registries.mayAsk(row.domain)))
      printWarning("If the registry gives another date, that one counts. `domainpost show` then has both.");
  });
}

async function sync(options: FormatOptions): Promise<void> {
  const { syncDomains } = await actions();
  const done = await withApp((app) => syncDomains(app, {}));
  const credit = Object.entries(done.credit ?? {}).map(([currency, amount]) => `${amount} ${currency}`);
  const list = `The registrar lists ${count(done.domains, "domain")}: ${done.added} new, and ${done.left} have left.`;
  await printResult(options, done, `${list} Credit: ${credit.join(", ") || "not known"}.`);
  if (done.isDoubted)
    printWarning(
      "That is far fewer than before, so nothing was changed. It counts once a later list confirms it.",
    );
}

async function remove(domains: string[], options: FormatOptions): Promise<void> {
  const { removeDomains } = await actions();
  const done = await withApp((app) => removeDomains(app, { domains }));
  await printResult(options, done, `Removed ${done.removed.join(", ")}.`);
}

export function declare(command: Command): void {
  command
    .description("list domains, the most urgent first")
    .option("--at-risk", "only those at risk")
    .someOf("--standing <standings>", "only these", STANDINGS)
    .someOf("--risk <risks>", "only those with one of these", RISKS)
    .option("--customer <name>", "only this customer's")
    .option("--name <part>", "only names that contain this")
    .jsonOrCsv()
    .flag("--ics", "the active ones' expiries as an iCalendar file", ["json", "csv"])
    .limit("first")
    .action(list);
  const sub = (name: string, description: string): Command => command.sub(name, description).json();
  declareImport(command.command("import"));
  sub("sync", "ask the registrar for its list of your domains and the credit now").action(sync);
  sub("refresh", "ask the registries now")
    .argument("[domain...]", "by default all that are watched")
    .action(refresh);
  sub("let-go <domain...>", "record that domains may lapse, which ends their risk").action(
    (typed: string[], options: FormatOptions) => note("letGo", typed, options),
  );
  sub("keep <domain...>", "take a let-go back, or accept a move to another registrar").action(
    (typed: string[], options: FormatOptions) => note("keepDomains", typed, options),
  );
  sub("set <domain...>", "record whose domains are, a note, or how they renew")
    .option("--customer <name>", "empty takes it away")
    .option("--note <text>", "empty takes it away")
    .oneOf("--renews <way>", "empty for whatever the account does", [...RENEWALS, ""])
    .action((typed: string[], options: Details) => note("setDetails", typed, options));
  sub("remove <domain...>", "forget names that only an import brought").action(remove);
  sub("set-expiry <domain>", "record when a domain expires")
    .argument("<date>", "as 2027-03-16 or 16.3.2027")
    .action(recordExpiry);
}
