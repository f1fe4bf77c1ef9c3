/** A message for people, in words but not yet in any channel's form. */
import { randomUUID } from "node:crypto";
import { spaydFor } from "../bank/spayd.js";
import type { Settings } from "../config/types.js";
import { pragueDay } from "../protocol/calendar.js";
import { groupBy } from "../state/group-by.js";
import type { Attention, Need, Today } from "../state/today.js";
import type { News } from "../store/alerts/news.js";
import { describeDeadline } from "../words/describe.js";
import type { Language } from "../words/language.js";
import { describeNeed, summarise } from "../words/needs.js";
import { type Words, wordsIn } from "../words/words.js";
import { inert } from "./inert.js";

export interface Entry {
  readonly title: string;
  readonly lines: readonly string[];
  readonly url?: string | undefined;
  /** For a bill: the text of its QR payment. */
  readonly spayd?: string | undefined;
}

/** Queued messages hold this, so later releases must go on reading it. */
export interface Message {
  readonly id: string;
  readonly language: Language;
  readonly isUrgent: boolean;
  readonly subject: string;
  readonly lead: string;
  readonly entries: readonly Entry[];
  /** How many there are in all. A channel says how many of them it leaves out. */
  readonly total: number;
  readonly url?: string | undefined;
}

export type MessageSettings = Pick<Settings, "language" | "publicUrl" | "payeeIban">;

/** Enough for a QR payment for each bill of a month, in a mail that servers still take. */
export const MAX_ENTRIES = 300;

const wordsOf = ({ language = "en" }: MessageSettings): Words => wordsIn(language);

function spaydOf({ kind, row }: Need, payeeIban: string | undefined): string | undefined {
  try {
    return kind === "bill" ? spaydFor(row, payeeIban) : undefined;
  } catch {
    return undefined;
  }
}

function entriesOf(needs: readonly Need[], settings: MessageSettings): Entry[] {
  const words = wordsOf(settings);
  return needs.slice(0, MAX_ENTRIES).map((need) => {
    const { title, evidence, advice, actBy, path } = describeNeed(need, words, (text) =>
      inert(text, words.alerts.linkLeftOut),
    );
    const lines = [evidence, `${advice} ${actBy ? describeDeadline(actBy, words) : ""}`.trim()].filter(
      Boolean,
    );
    return {
      title,
      lines,
      url: settings.publicUrl && settings.publicUrl + path,
      spayd: spaydOf(need, settings.payeeIban),
    };
  });
}

/** Mail that failed the sender check is only counted, so that no stranger can write into a message. */
function suspectsEntry(count: number, settings: MessageSettings): Entry[] {
  const { alerts } = wordsOf(settings);
  const url = settings.publicUrl && `${settings.publicUrl}/quarantine`;
  return count > 0 ? [{ title: alerts.suspects(count), lines: [alerts.suspectsAdvice], url }] : [];
}

function compose(
  { language = "en", publicUrl }: MessageSettings,
  content: Omit<Message, "id" | "language" | "url">,
): Message {
  return {
    ...content,
    id: randomUUID(),
    language,
    subject: `Domainpost: ${content.subject.replace(/\.$/, "")}`,
    url: publicUrl && `${publicUrl}/`,
  };
}

export function urgentMessage(
  { needs: all, suspects, recoveries }: News,
  settings: MessageSettings,
): Message {
  const words = wordsOf(settings);
  // A failed renewal is both a risk and a failed process, and is said once.
  const failing = new Set(
    all.flatMap(({ kind, row }) => (kind === "domain" && row.risk === "renewal_failed" ? row.domain : [])),
  );
  const needs = all.filter(
    ({ kind, row }) => !(kind === "failure" && row.operation === "DOMAINREN" && failing.has(row.object)),
  );
  const ended = recoveries.map(
    ({ kind, key }): Entry => ({
      title: kind === "mailbox" ? words.alerts.readAgain(key) : words.alerts.bankAgain,
      lines: [words.alerts.nothingToDo],
    }),
  );
  const counted = suspectsEntry(suspects, settings);
  const entries = [...ended, ...entriesOf(needs, settings), ...counted];
  const total = ended.length + needs.length + counted.length;
  const counts = Object.fromEntries(
    [...groupBy(needs, ({ kind }) => kind)].map(([kind, group]) => [kind, group.length]),
  );
  const subject = total === 1 || needs.length === 0 ? (entries[0]?.title ?? "") : summarise(counts, words);
  return compose(settings, { isUrgent: needs.length + suspects > 0, subject, lead: "", entries, total });
}

export function digestMessage(
  { needs, counts, total, watch, suspects }: Attention & Today,
  settings: MessageSettings,
  now: number,
): Message {
  const words = wordsOf(settings);
  const lead = `${words.alerts.digest(words.format.day(pragueDay(now)))}. ${words.alerts.checked(watch.watched, watch.checked)}`;
  const counted = suspectsEntry(suspects, settings);
  return compose(settings, {
    isUrgent: false,
    subject: summarise(counts, words),
    lead,
    entries: [
      ...entriesOf(
        needs.filter(({ kind, row }) => !(kind === "held_mail" && row.isSuspect)),
        settings,
      ),
      ...counted,
    ],
    total: total - suspects + counted.length,
  });
}

export function trialMessage(settings: MessageSettings): Message {
  const { alerts } = wordsOf(settings);
  return compose(settings, {
    isUrgent: false,
    subject: alerts.trial,
    lead: alerts.trialText,
    entries: [],
    total: 0,
  });
}
