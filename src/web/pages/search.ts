import { type Availability, describeAvailability } from "../../availability/result.js";
import { REGISTRAR_FAULT } from "../../protocol/result-codes.js";
import { writeMachineLines } from "../../protocol/write-lines.js";
import type { TimelineEntry } from "../../state/timeline.js";
import type { Matches } from "../../store/reads/search.js";
import { type Content, html } from "../html.js";
import type { Page } from "./layout.js";
import { badge, list, readableName, searchLink, section } from "./parts.js";
import { paymentRow, processRow, timelineList } from "./rows.js";

export interface SearchResult extends Matches {
  readonly query: string;
  readonly timeline: readonly TimelineEntry[];
  readonly similar: readonly string[];
  readonly availability: Availability | null;
}

const BUG_ADDRESS = "bugs@generalregistry.cz";

/** For code 2001 the registrar asks to be sent all the machine lines. */
function faultReport(timeline: readonly TimelineEntry[]): Content {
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
    "Report for the registrar",
    html`<pre class="card padded" id="report" lang="cs">${report}</pre>
      <p class="actions"><button data-copy="report" hidden>Copy</button><a href="${draft}">Write to ${BUG_ADDRESS}</a></p>`,
  );
}

const SOURCES = { isavail: "Asked Registro.br", snapshot: "From the registry's list of unavailable names" };

function availabilitySection(availability: Availability): Content {
  const { domain, status, source } = availability;
  const details = [source && SOURCES[source], describeAvailability(availability)].filter(Boolean).join(" · ");
  const row = html`<li><div><strong>${readableName(domain)}</strong><p class="muted">${details}</p></div><div class="side">${badge(status)}</div></li>`;
  return section("Availability", list([row]));
}

export function searchPage({
  query,
  payments,
  processes,
  timeline,
  similar,
  availability,
}: SearchResult): Page {
  const names = new Set([
    ...processes.map(({ object }) => object),
    ...payments.map(({ domain }) => domain ?? query),
  ]);
  const [name = query] = names.size === 1 ? names : [];
  const title = readableName(name);
  const found = [
    payments.length > 0 && section("Payments", list(payments.map(paymentRow))),
    processes.length > 0 && section("Processes", list(processes.map(processRow))),
    faultReport(timeline),
    section("Timeline", timelineList(timeline)),
  ];
  const missing = [
    list(
      [],
      "No stored mail mentions this. Try a domain, a contact or holder id, a ticket or a variable symbol.",
    ),
    similar.length > 0 &&
      section("Names that begin like it", list(similar.map((topic) => html`<li>${searchLink(topic)}</li>`))),
  ];
  return {
    title,
    query,
    body: html`<h1>${title}</h1>${names.size > 0 ? found : missing}${availability && availabilitySection(availability)}`,
  };
}
