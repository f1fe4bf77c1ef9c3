/** Each thing that needs a person as the same four answers: what, why, what to do, and by when. */

import { NAMESERVERS_FAILED } from "../protocol/result-codes.js";
import type { Risk } from "../state/domains/types.js";
import type { Process } from "../state/rows.js";
import type { Need, NeedKind, Today, Watch } from "../state/today.js";
import { adviceFor, nameOf, paymentTitle } from "./describe.js";
import { readableName } from "./formats.js";
import type { Words } from "./words.js";
import { ENGLISH } from "./words.js";

export interface Item {
  readonly kind: NeedKind;
  /** Of the row: a domain's name, or the id of a bill, a process, a mail or a debit. */
  readonly id: string;
  readonly domain: string | null;
  readonly title: string;
  readonly evidence: string;
  readonly advice: string;
  readonly actBy: string | null;
  /** Its page on the dashboard. */
  readonly path: string;
}

/** Is given each piece of text that a mail, a registry or a server wrote. */
export type Foreign = (text: string) => string;

type Said = Omit<Item, "kind" | "domain" | "actBy"> & Partial<Item>;

function ofProcess(process: Process, words: Words, foreign: Foreign): Said {
  const { id, operation, object, status, message, confirmationId, nameservers } = process;
  const isDomain = operation.startsWith("DOMAIN");
  const code = status === "succeeded" ? NAMESERVERS_FAILED : process.code;
  const problem = nameservers.find((server) => server.problem);
  const detail =
    status === "pending"
      ? confirmationId !== null && words.pages.confirmation(confirmationId)
      : foreign(problem ? `${problem.host}: ${problem.problem}` : message);
  return {
    id,
    domain: isDomain ? object : null,
    title: words.pages.of(nameOf(operation, words), isDomain ? readableName(object) : foreign(object)),
    evidence: `${words.code(code).meaning} (${code})${detail ? `: ${detail}` : "."}`,
    advice: adviceFor(process, words) ?? "",
    path: `/search?q=${id}`,
  };
}

function say({ kind, row }: Need, words: Words, foreign: Foreign): Said {
  const { today, format, mail } = words;
  switch (kind) {
    case "mailbox": {
      const id = `${row.account}/${row.folder}`;
      return {
        id,
        title: today.mailboxDown(id),
        evidence: row.lastError ? foreign(row.lastError) : today.mailboxOverdue,
        advice: today.mailboxAdvice,
        path: "/",
      };
    }
    case "channel":
      return {
        id: row.channel,
        title: today.channelDown(row.channel, row.waiting),
        evidence: foreign(row.lastError ?? ""),
        advice: today.channelAdvice,
        path: "/",
      };
    case "bank":
      return {
        id: "bank",
        title: words.bank.down,
        evidence: foreign(row.lastError),
        advice: words.bank.downAdvice,
        path: "/statements",
      };
    case "domain":
    case "unchecked": {
      const { domain, risk, grounds, actBy } = row;
      const place = { id: domain, domain, path: `/domains/${domain}` };
      if (kind === "unchecked" || !risk || !grounds)
        return {
          ...place,
          title: readableName(domain),
          evidence: `${today.uncheckedEvidence} ${foreign(row.checkError ?? "")}`.trim(),
          advice: today.uncheckedAdvice,
        };
      const safe =
        grounds.cause === "moved"
          ? { ...grounds, from: foreign(grounds.from), to: foreign(grounds.to) }
          : grounds;
      return {
        ...place,
        title: `${readableName(domain)}: ${words.domains.risks[risk]}`,
        ...words.domains.explain(safe),
        actBy,
      };
    }
    case "bill":
    case "expired_bill": {
      const { id, domain, amount, currency, variableSymbol, validUntil } = row;
      const terms = today.billTerms(format.money(amount, currency), variableSymbol);
      const place = {
        id,
        domain,
        title: `${nameOf(row.kind, words)}: ${paymentTitle(row, words)}`,
        path: `/payments/${id}`,
      };
      if (kind === "bill" && row.orderedAt)
        return {
          ...place,
          evidence: `${terms} ${words.bank.notFollowed(format.time(row.orderedAt))}`,
          advice: words.bank.notFollowedAdvice,
          actBy: validUntil,
        };
      if (kind === "bill") return { ...place, evidence: terms, advice: today.billAdvice, actBy: validUntil };
      return {
        ...place,
        evidence: `${terms} ${today.billExpired(format.day(validUntil))}`,
        advice: today.expiredAdvice,
      };
    }
    case "failure":
    case "confirmation":
      return ofProcess(row, words, foreign);
    case "held_mail":
    case "letter": {
      const subject = row.subject === null ? mail.noSubject : foreign(row.subject);
      const place = { id: row.id, path: `/mail/${row.id}` };
      if (kind === "letter")
        return {
          ...place,
          title: today.letter(subject),
          evidence: today.letterEvidence,
          advice: today.letterAdvice,
        };
      return {
        ...place,
        title: today.heldMail(subject),
        evidence: foreign(row.problems.slice(0, 1).map(mail.problem).join()),
        advice: today.heldAdvice,
      };
    }
    case "debit":
      return {
        id: row.id,
        title: today.debit(format.money(row.amount, ""), row.variableSymbol),
        evidence: `${words.payments.outcomes[row.outcome].replace(/^./, (first) => first.toUpperCase())}.`,
        advice: row.outcome === "returned" ? words.bank.returnedAdvice : today.debitAdvice,
        path: "/statements",
      };
  }
}

export function describeNeed(need: Need, words: Words, foreign: Foreign = String): Item {
  const { id, domain = null, title, evidence, advice, actBy = null, path } = say(need, words, foreign);
  return { kind: need.kind, id, domain, title, evidence, advice, actBy, path };
}

/** For programs: the words in English, with the row that they are about. */
export function needAsJson(need: Need): Item & { readonly risk: Risk | null; readonly data: Need["row"] } {
  return {
    ...describeNeed(need, ENGLISH),
    risk: need.kind === "domain" ? need.row.risk : null,
    data: need.row,
  };
}

export function summarise(counts: Partial<Today["counts"]>, { today, format }: Words): string {
  const phrases = Object.entries(today.counts).flatMap(([kind, phrase]) => {
    const count = counts[kind as NeedKind];
    return count ? phrase(count) : [];
  });
  return phrases.length > 0 ? `${format.list(phrases)}.` : today.nothing;
}

/** What is said in place of the domains at risk when there are none. */
export function describeWatch({ watched, checkedAt }: Watch, { domains, format }: Words): string {
  return watched === 0 ? domains.noneWatched : domains.watched(watched, checkedAt && format.time(checkedAt));
}
