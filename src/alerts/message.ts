/** A message for people, in words but not yet in any channel's form. */

import { randomUUID } from "node:crypto";
import { spaydFor } from "../bank/spayd.js";
import type { Settings } from "../config/types.js";
import { pragueDay } from "../protocol/calendar.js";
import { groupBy } from "../state/group-by.js";
import type { Alert } from "../state/today/alerts.js";
import { type FoldedItem, type Group, isToPay, type Overview, type Today } from "../state/today/items.js";
import { describeDeadline } from "../words/describe.js";
import type { Language } from "../words/language.js";
import { describeGroup, describeItem, shortNameOf, summarise } from "../words/overview.js";
import { type Words, wordsIn } from "../words/words.js";
import { neutralise } from "./neutralise.js";

export interface Paragraph {
  readonly title: string;
  readonly lines: readonly string[];
  readonly url?: string | undefined;
  /** For a bill: the text of its QR payment. */
  readonly spayd?: string | undefined;
  /** The heading of the section that begins with it. */
  readonly section?: string | undefined;
  /** How many items it stands for, if not one. */
  readonly count?: number;
}

/** Queued messages hold this, so later releases must go on reading it. */
export interface Message {
  readonly id: string;
  readonly language: Language;
  readonly isUrgent: boolean;
  readonly subject: string;
  readonly lead: string;
  readonly entries: readonly Paragraph[];
  /** How many there are in all. A channel says how many of them it leaves out. */
  readonly total: number;
  readonly url?: string | undefined;
  readonly orderUrl?: string | undefined;
  /** The recipients that a mail server has put off. The others have it. */
  readonly onlyTo?: readonly string[];
}

export type MessageSettings = Pick<Settings, "language" | "publicUrl" | "payeeIban">;

/** How many items of a group a message names. */
export const NAMED_A_GROUP = 20;
/** A longer group becomes one entry, so that no crowd pushes other news out of a short message. */
const SPELLED_OUT = 3;
const MAX_QR_CODES = 10;
const SECTIONS = ["domains", "other", "bills", "lost"] as const;

const wordsOf = ({ language = "en" }: MessageSettings): Words => wordsIn(language);

function spaydOf({ lead, folded }: FoldedItem, payeeIban: string | undefined): string | undefined {
  const [bill] = [lead, ...folded].flatMap(({ kind, row }) => (kind === "bill" && row.payable ? row : []));
  try {
    return bill && spaydFor(bill, payeeIban);
  } catch {
    return undefined;
  }
}

function entriesOf(group: Group, spelledOut: number, settings: MessageSettings): Paragraph[] {
  const { publicUrl, payeeIban } = settings;
  const words = wordsOf(settings);
  const foreign = (text: string): string => neutralise(text, words.alerts.linkLeftOut);
  const { title, advice } = describeGroup(group, words);
  const url = publicUrl && `${publicUrl}/?group=${group.key}`;
  // Mail that failed the sender check is only counted, so that no stranger can write into a message.
  if (group.items.some(({ lead }) => lead.kind === "held_mail" && lead.row.isSuspect))
    return [{ title, lines: [advice ?? ""], url, count: group.count }];
  const whole = group.items.slice(0, spelledOut).map((item): Paragraph => {
    const said = describeItem(item, words, foreign);
    const deadline = said.actBy && !group.isPastSaving ? describeDeadline(said.actBy, words) : "";
    return {
      title: said.title,
      lines: [said.evidence, `${said.advice} ${deadline}`.trim()].filter(Boolean),
      url: publicUrl && publicUrl + said.path,
      spayd: spaydOf(item, payeeIban),
    };
  });
  const [first, ...others] = group.items.slice(spelledOut);
  if (!first) return whole;
  const count = group.count - whole.length;
  const named = [first, ...others].slice(0, group.isPastSaving ? 5 : NAMED_A_GROUP / 2);
  const names =
    `${named.map((item) => shortNameOf(item, words, foreign)).join(", ")}. ${count > named.length ? words.alerts.rest(count - named.length) : ""}`.trim();
  const { actBy } = describeItem(first, words);
  const next =
    `${advice ?? ""} ${actBy && !group.isPastSaving ? words.alerts.firstOfThem(describeDeadline(actBy, words)) : ""}`.trim();
  return [
    ...whole,
    {
      title: whole.length > 0 ? words.alerts.moreLikeThese(count) : title,
      lines: [names, next].filter(Boolean),
      url,
      count,
    },
  ];
}

const spelledOutOf = ({ count, isPastSaving }: Group): number =>
  count <= (isPastSaving ? 1 : SPELLED_OUT) ? count : 0;
const countOf = (groups: readonly Group[]): number => groups.reduce((sum, { count }) => sum + count, 0);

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
  overview: Overview,
  recoveries: readonly Alert[],
  settings: MessageSettings,
): Message {
  const words = wordsOf(settings);
  const { groups } = overview;
  const ended = recoveries.map(
    ({ kind, key }): Paragraph => ({
      title: kind === "mailbox" ? words.alerts.readAgain(key) : words.alerts.bankAgain,
      lines: [words.alerts.nothingToDo],
    }),
  );
  const entries = [...ended, ...groups.flatMap((group) => entriesOf(group, spelledOutOf(group), settings))];
  const subject =
    entries.length === 1 || groups.length === 0 ? (entries[0]?.title ?? "") : summarise(overview, words);
  return compose(settings, {
    isUrgent: groups.length > 0,
    subject,
    lead: "",
    entries,
    total: ended.length + countOf(groups),
  });
}

/** The bills to pay soonest come with their QR codes, behind the rest, since the lead already has their total. */
export function digestMessage(today: Today, settings: MessageSettings, now: number): Message {
  const words = wordsOf(settings);
  const { alerts, format } = words;
  const { groups, watch, totals } = today;
  const sections = groupBy(groups, (group) =>
    group.isPastSaving
      ? "lost"
      : isToPay(group)
        ? "bills"
        : group.items[0]?.lead.kind === "domain"
          ? "domains"
          : "other",
  );
  let codesLeft = MAX_QR_CODES;
  const entries = SECTIONS.flatMap((name) => {
    const within = (sections.get(name) ?? []).flatMap((group) =>
      entriesOf(group, name === "bills" && settings.payeeIban ? MAX_QR_CODES : spelledOutOf(group), settings),
    );
    return within.map((entry, index) => ({
      ...entry,
      section: index === 0 ? alerts.sections[name] : undefined,
      spayd: entry.spayd && codesLeft-- > 0 ? entry.spayd : undefined,
    }));
  });
  const toPay = totals.map(({ amount, currency, count }) =>
    alerts.toPay(count, format.money(amount, currency)),
  );
  return compose(settings, {
    isUrgent: false,
    subject: summarise(today, words),
    lead: [
      `${alerts.digest(format.day(pragueDay(now)))}.`,
      alerts.checked(watch.watched, watch.checked),
      ...toPay,
    ].join(" "),
    orderUrl: totals.length > 0 && settings.publicUrl ? `${settings.publicUrl}/order` : undefined,
    entries,
    total: countOf(groups),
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
