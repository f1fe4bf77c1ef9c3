import type { TrackedDetails } from "../../app/queries/requests.js";
import type { Found } from "../../app/queries/search.js";
import { type Availability, describeAvailability } from "../../availability/result.js";
import { REGISTRAR_FAULT } from "../../protocol/result-codes.js";
import { writeMachineLines } from "../../protocol/write-lines.js";
import type { Domain } from "../../state/domains/types.js";
import type { TimelineEntry } from "../../state/timeline.js";
import { type Content, html } from "../../text/html.js";
import { readableName } from "../../words/formats.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";
import { badge, customerLink, inEnglish, list, searchLink, section } from "./parts.js";
import { whyOpen } from "./requests.js";
import { domainRow, mailRow, matchSections, timelineSection, trackedRow } from "./rows.js";

export interface SearchResult extends Found {
  readonly query: string;
  readonly similar: readonly string[];
  /** Of the tracked request whose reference was typed. */
  readonly story: TrackedDetails | undefined;
  readonly availability: Availability | null;
  readonly domain: Domain | undefined;
}

const BUG_ADDRESS = "bugs@generalregistry.cz";

/** For code 2001 the registrar asks to be sent all the machine lines. */
function faultReport(timeline: readonly TimelineEntry[], { pages }: Words): Content {
  const reports = timeline.flatMap((entry) =>
    entry.type === "mail" && entry.event.type === "process.reported" && entry.event.code === REGISTRAR_FAULT
      ? writeMachineLines(entry.event).join("\n")
      : [],
  );
  if (reports.length === 0) return null;
  const report = [
    "Dobrý den,",
    "centrální registr odmítl příkaz s kódem 2001. Řádky pro automatické zpracování:",
    ...new Set(reports),
  ].join("\n\n");
  const draft = `mailto:${BUG_ADDRESS}?subject=${encodeURIComponent("Chyba 2001")}&body=${encodeURIComponent(report)}`;
  return section(
    pages.report,
    html`<pre class="card padded" id="report" lang="cs">${report}</pre>
      <p class="actions"><button data-copy="report" data-copied="${pages.copied}" data-selected="${pages.selected}" hidden>${pages.copy}</button><a href="${draft}">${pages.writeTo(BUG_ADDRESS)}</a></p>`,
  );
}

function availabilitySection(availability: Availability, words: Words): Content {
  const { domain, status, source } = availability;
  const { expiresOn, registrar } = availability;
  const inCzech = [expiresOn && `${words.domains.expires}: ${words.format.day(expiresOn)}`, registrar];
  const details = [
    source && words.pages.sources[source],
    ...(words.language === "en" ? [describeAvailability(availability)] : inCzech),
  ]
    .filter(Boolean)
    .join(" · ");
  const rest = words.language !== "en" && inEnglish(describeAvailability(availability), words);
  const row = html`<li><div><strong>${readableName(domain)}</strong><p class="muted">${details}</p>${rest}</div><div class="side">${badge(status, words)}</div></li>`;
  return section(words.pages.availability, list([row]));
}

export function searchPage(result: SearchResult, words: Words): Page {
  const {
    query,
    payments,
    processes,
    tracked,
    heldMail,
    letters,
    customers,
    timeline,
    similar,
    availability,
    domain,
  } = result;
  const { pages } = words;
  const names = new Set([
    ...processes.map(({ object }) => object),
    ...payments.map(({ domain }) => domain ?? query),
  ]);
  const [name = query] = names.size === 1 ? names : [];
  const title = readableName(name);
  const isNew = ({ id }: { id: string }): boolean =>
    !result.story?.mailIds.includes(id) && !result.story?.heldMailIds.includes(id);
  const [unnamed, otherHeld] = [letters.filter(isNew), heldMail.filter(isNew)];
  const found = [
    tracked.length > 0 && section(words.tracked.title, list(tracked.map((row) => trackedRow(row, words)))),
    otherHeld.length > 0 && section(pages.quarantine, list(otherHeld.map((row) => mailRow(row, words)))),
    result.story && whyOpen(result.story, words),
    matchSections(result, words),
    customers.length > 0 &&
      section(
        pages.customers,
        list(customers.map((each) => html`<li><div>${customerLink(each)}</div></li>`)),
      ),
    unnamed.length > 0 && section(words.proposals.letters, list(unnamed.map((row) => mailRow(row, words)))),
    faultReport(timeline, words),
    names.size > 0 && timelineSection(timeline, words),
  ];
  const missing =
    similar.length > 0
      ? section(pages.similar, list(similar.map((topic) => html`<li>${searchLink(topic)}</li>`)))
      : list([], pages.nothingFound);
  return {
    title,
    query,
    body: html`<h1>${title}</h1>${domain && list([domainRow(domain, words)])}${names.size + [tracked, heldMail, letters, customers].flat().length > 0 ? found : !domain && missing}${availability && availabilitySection(availability, words)}`,
  };
}
