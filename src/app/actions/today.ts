/** Snoozing and dismissing what needs a person. */

import { z } from "zod";
import { addDays, earliest, pragueDay } from "../../protocol/calendar.js";
import { NotFoundError, UsageError, UserError } from "../../runtime/errors.js";
import { arrange, asksToBePaid, type BriefNeed, LAST_CALL_DAYS, TIERS } from "../../state/today.js";
import { toTopic } from "../../store/reads/lists.js";
import { insertItemMarks, selectBriefNeeds } from "../../store/today/needs.js";
import { noteAsTold } from "../../store/today/news.js";
import { refusal } from "../../words/refusals.js";
import { action } from "../action.js";
import type { App, Caller } from "../app.js";
import { change } from "../changes/change.js";
import { reviewCredit } from "../changes/credit.js";
import { reviewDomains } from "../changes/review.js";
import { dismissMail, undoDismissal } from "./held-mail.js";

export interface PutAside {
  /** Of the item, and of all that is folded into it. */
  readonly ids: readonly string[];
  /** The day on which it comes back. Null if it is dismissed. */
  readonly until: string | null;
}

async function findItem(app: App, idOrDomain: string): Promise<BriefNeed[]> {
  await reviewDomains(app);
  await reviewCredit(app);
  const all = await selectBriefNeeds(app.pool, app.settings);
  const domain = all.find(({ id }) => id === idOrDomain)?.domain ?? toTopic(idOrDomain);
  const members = all.filter((entry) => entry.id === idOrDomain || entry.domain === domain);
  const lead = arrange(members)[0]?.items[0]?.lead;
  if (!lead) throw new NotFoundError(refusal("unknownItem", idOrDomain));
  const named = members.filter(({ id }) => id === idOrDomain);
  return named.length > 0 && lead.id !== idOrDomain && domain !== idOrDomain ? named : members;
}

function endOfSnooze(members: readonly BriefNeed[], until: string, today: string): string {
  if (until <= today) throw new UsageError(refusal("notInFuture", until));
  const endangered = members.find(
    ({ harmOn, tier }) => harmOn !== null && tier !== TIERS.past_saving && tier !== TIERS.unsure,
  );
  const end = earliest(until, endangered?.harmOn && addDays(endangered.harmOn, -LAST_CALL_DAYS));
  if (end <= today)
    throw new UserError(refusal("tooLateToSnooze", endangered?.domain ?? "", endangered?.harmOn ?? ""));
  // What is to be done "at once" has no day left to come back before, but a bill always has.
  const [actBy] = members
    .flatMap(({ kind, actBy: day }) => (day && (asksToBePaid(kind) || day > today) ? day : []))
    .sort();
  if (actBy && addDays(actBy, -1) <= today) throw new UserError(refusal("dueTooSoon", actBy));
  return earliest(end, actBy && addDays(actBy, -1));
}

/** Worse news brings it back sooner. */
async function putAside(caller: Caller, item: string, wanted: string | null): Promise<PutAside> {
  const members = await findItem(caller, item);
  const until = wanted && endOfSnooze(members, wanted, pragueDay(Date.now()));
  await change(caller.pool, async (tx) => {
    await insertItemMarks(tx, members, until, caller.actor);
    await noteAsTold(tx, members, caller.settings);
  });
  for (const { kind, id } of until === null ? members : [])
    if (kind === "held_mail" || kind === "letter" || (kind === "proposal" && id === item))
      await dismissMail(caller, { id });
  return { ids: members.map(({ id }) => id), until };
}

export const snoozeItem = action({
  input: z.object({ id: z.string(), until: z.iso.date() }),
  run: ({ id, until }, caller) => putAside(caller, id, until),
});

export const dismissItem = action({
  input: z.object({ id: z.string() }),
  run: ({ id }, caller) => putAside(caller, id, null),
});

/** Ends a snooze or a dismissal, as a snooze that is over. */
export const bringBack = action({
  input: z.object({ id: z.string() }),
  async run(input, caller): Promise<PutAside> {
    const isMail = await undoDismissal(caller, input.id);
    // A mail that needs no one is back in quarantine, though it is no item.
    const members = await findItem(caller, input.id).catch((error: unknown) => {
      if (isMail && error instanceof NotFoundError) return [];
      throw error;
    });
    const until = pragueDay(Date.now());
    await change(caller.pool, (tx) => insertItemMarks(tx, members, until, caller.actor).then(() => ({})));
    return { ids: members.map(({ id }) => id), until };
  },
});
