import type { Command } from "commander";
import { describeFinding } from "../../protocol/findings.js";
import { NotFoundError } from "../../runtime/errors.js";
import type { DomainEntry } from "../../state/timeline.js";
import type { StoredMail } from "../../store/mail/stored.js";
import type { Matches } from "../../store/reads/search.js";
import { adviceFor, describeEntry, nameOf } from "../../words/describe.js";
import { pragueTime } from "../../words/formats.js";
import { jsonOption } from "../arguments.js";
import { withDatabase } from "../context.js";
import { print, printJson } from "../terminal/output.js";
import type { Column } from "../terminal/table.js";
import { printTable } from "../terminal/table.js";
import { DOMAINS } from "./domains.js";
import { PAYMENTS } from "./payments.js";
import { PROCESSES } from "./processes.js";

const TIMELINE: readonly Column<DomainEntry>[] = [
  ["when", ({ at }) => pragueTime(at)],
  ["mail", (entry) => (entry.type === "mail" ? entry.messageId : null)],
  ["what", (entry) => describeEntry(entry)],
];

function printMail({
  sender,
  subject,
  sentAt,
  status,
  source,
  problems,
  warnings,
  text,
}: StoredMail): Promise<void> {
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
  return print([...heading, ...findings, "", text].join("\n"));
}

async function printMatches(
  { payments, processes }: Matches,
  timeline: readonly DomainEntry[],
): Promise<void> {
  if (payments.length > 0) await printTable(PAYMENTS.columns, payments).then(() => print(""));
  if (processes.length > 0) await printTable(PROCESSES.columns, processes).then(() => print(""));
  await printTable(TIMELINE, timeline);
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

async function show(term: string, { json }: { json?: boolean }): Promise<void> {
  const { timelineOf } = await import("../../store/reads/timeline.js");
  const { suggestTopics, search } = await import("../../store/reads/search.js");
  const { findStory } = await import("../../store/domains/reads.js");
  const { getMail } = await import("../../store/mail/stored.js");
  return withDatabase(async ({ pool }) => {
    const mail = /^msg_[0-9a-f]+$/.test(term) && (await getMail(pool, term));
    if (mail) return json ? printJson([mail]) : printMail(mail);
    const matches = await search(pool, term);
    const story = await findStory(pool, term);
    if (story && !json) await printTable(DOMAINS.columns, [story]).then(() => print(""));
    if (!story && matches.payments.length + matches.processes.length === 0) {
      const similar = await suggestTopics(pool, term);
      throw new NotFoundError(
        `Nothing matches ${term}.${similar.length > 0 ? ` These begin like it: ${similar.join(", ")}.` : ""}`,
      );
    }
    const timeline = await timelineOf(pool, matches);
    await (json ? printJson([{ ...matches, timeline }]) : printMatches(matches, story?.timeline ?? timeline));
  });
}

export function declare(command: Command): void {
  command
    .description("print the timeline of everything that matches")
    .argument("<term>", "a domain, id, ticket or variable symbol, or the id of a mail")
    .addOption(jsonOption())
    .action(show);
}
