import type { TrackedDetails } from "../../app/queries/requests.js";
import type { Found } from "../../app/queries/search.js";
import type { StoredMail } from "../../mail/record.js";
import { describeFinding } from "../../protocol/findings.js";
import { NotFoundError } from "../../runtime/errors.js";
import type { DomainEntry } from "../../state/timeline.js";
import type { Letter } from "../../state/today/items.js";
import { adviceFor, describeEntry, explainTracked, nameOf } from "../../words/describe.js";
import { pragueTime } from "../../words/formats.js";
import { ENGLISH } from "../../words/words.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { print, printJson } from "../terminal/output.js";
import { type Column, printTable } from "../terminal/table.js";
import { DOMAINS } from "./domains.js";
import { PAYMENTS } from "./payments.js";
import { PROCESSES } from "./processes.js";
import { QUARANTINE } from "./quarantine.js";
import { TRACKED } from "./track.js";

const TIMELINE: readonly Column<DomainEntry>[] = [
  ["when", ({ at }) => pragueTime(at)],
  ["mail", (entry) => ("messageId" in entry ? entry.messageId : null)],
  ["what", (entry) => describeEntry(entry)],
];

const LETTERS: readonly Column<Letter>[] = [
  "id",
  ["sent", ({ sentAt }) => pragueTime(sentAt)],
  "sender",
  "subject",
];

function printMail(mail: StoredMail): Promise<void> {
  const { sender, subject, sentAt, status, source, problems, warnings, text } = mail;
  const findings = [...problems, ...warnings].map(
    (finding) => `${finding.code}: ${describeFinding(finding)}`,
  );
  const heading = [
    `From:    ${sender}`,
    `Subject: ${subject ?? ""}`,
    `Sent:    ${pragueTime(sentAt)}`,
    `Source:  ${source}`,
    `Status:  ${status}`,
  ];
  const files = mail.attachments.map(({ name, size }) => `Attached: ${name} (${size} bytes)`);
  return print([...heading, ...files, ...findings, "", text].join("\n"));
}

async function printMatches(
  { payments, processes, tracked, heldMail, letters, customers }: Found,
  timeline: readonly DomainEntry[],
): Promise<void> {
  if (tracked.length > 0) await printTable(TRACKED.columns, tracked).then(() => print(""));
  if (heldMail.length > 0)
    await print("Held mail:")
      .then(() => printTable(QUARANTINE.columns, heldMail))
      .then(() => print(""));
  if (letters.length > 0)
    await print("Mail without machine lines:")
      .then(() => printTable(LETTERS, letters))
      .then(() => print(""));
  if (customers.length > 0) await print(`Customers: ${customers.join("; ")}\n`);
  if (payments.length > 0) await printTable(PAYMENTS.columns, payments).then(() => print(""));
  if (processes.length > 0) await printTable(PROCESSES.columns, processes).then(() => print(""));
  if (timeline.length > 0) await printTable(TIMELINE, timeline);
  for (const process of processes) {
    const advice = adviceFor(process);
    if (advice === null) continue;
    const problems = process.nameservers.flatMap(({ host, problem }) =>
      problem ? `${host}: ${problem}` : [],
    );
    const title = `${nameOf(process.operation)} of ${process.object}, ${process.ticketGr ?? process.id}:`;
    await print(
      [`\n${title}`, ...(problems.length > 0 ? problems : [process.message]), `Next: ${advice}`].join("\n  "),
    );
  }
}

const EXPLAINED = 10;

async function printWhyOpen(story: TrackedDetails): Promise<void> {
  const { reference, heldMails, mails, nearMisses } = story;
  const { evidence, advice } = explainTracked(story, ENGLISH);
  if (!advice) return;
  const lines = [
    ...heldMails.map(({ id, subject }) => `Held: ${id} ${subject ?? ""}`),
    ...mails.map(({ id, subject }) => `Named in: ${id} ${subject ?? ""}`),
    ...nearMisses.map(({ id, decodedSubject, code }) => `Near miss: ${id} ${decodedSubject} (${code})`),
    `Next: ${advice}`,
  ];
  await print([`\n${reference} is open. ${evidence}`, ...lines].join("\n  "));
}

async function show(term: string, { json }: { json?: boolean }): Promise<void> {
  const { isEmpty, search, searchDomain, listSimilar } = await import("../../app/queries/search.js");
  const { showMail } = await import("../../app/queries/mail.js");
  const { showTracked } = await import("../../app/queries/requests.js");
  return withApp(async (app) => {
    const mail = /^msg_[0-9a-f]+$/.test(term) && (await showMail(app, term));
    if (mail) return json ? printJson([mail]) : printMail(mail);
    const [story, matches] = [await searchDomain(app, term), await search(app, term)];
    if (story && !json) await printTable(DOMAINS.columns, [story]).then(() => print(""));
    if (!story && isEmpty(matches)) {
      const similar = await listSimilar(app, term);
      throw new NotFoundError(
        `Nothing matches ${term}.${similar.length > 0 ? ` These begin like it: ${similar.join(", ")}.` : ""}`,
      );
    }
    const open = matches.tracked.filter(({ endedAt }) => endedAt === null).slice(0, EXPLAINED);
    const requests = await Promise.all(open.map(({ reference }) => showTracked(app, reference)));
    if (json)
      return printJson([
        {
          ...matches,
          open: requests.map((request) => ({ ...request, ...explainTracked(request, ENGLISH) })),
        },
      ]);
    await printMatches(matches, (story ?? matches).timeline);
    for (const request of requests) await printWhyOpen(request);
  });
}

export function declare(command: Command): void {
  command
    .description("print the timeline of everything that matches")
    .argument(
      "<term>",
      "a domain, id, ticket, variable symbol, subject or reference, words in a mail, a customer, or the id of a mail",
    )
    .json()
    .action(show);
}
