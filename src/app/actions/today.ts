/** Snoozing and dismissing what needs a person. */

import { z } from "zod";
import { addDays, earliest, pragueDay } from "../../protocol/calendar.js";
import { NotFoundError, UsageError, UserError } from "../../runtime/errors.js";
import {
  asksToBePaid,
  groupItems,
  type ItemSummary,
  LAST_CALL_DAYS,
  TIERS,
} from "../../state/today/items.js";
import { toTopic } from "../../store/reads/lists.js";
import { insertItemMarks, selectItemSummaries } from "../../store/today/items.js";
import { errorText } from "../../words/refusals.js";
import { action } from "../action.js";
import type { App, Caller } from "../app.js";
import { change } from "../changes/change.js";
import { updateCreditStatus } from "../changes/credit.js";
import { updateStaleDomains } from "../changes/stale-domains.js";
import { skipAlertsAbout } from "../pending-alerts.js";
import { dismissMail, undoDismissal } from "./mail.js";

export interface SnoozeResult {
  /** Of the item, and of all that is folded into it. */
  readonly ids: readonly string[];
  /** The day on which it comes back. Null if it is dismissed. */
  readonly until: string | null;
}

async function findItem(app: App, idOrDomain: string): Promise<ItemSummary[]> {
  await updateStaleDomains(app);
  await updateCreditStatus(app);
  const all = await selectItemSummaries(app.pool, app.settings);
  const domain = all.find(({ id }) => id === idOrDomain)?.domain ?? toTopic(idOrDomain);
  const members = all.filter((entry) => entry.id === idOrDomain || entry.domain === domain);
  const lead = groupItems(members)[0]?.items[0]?.lead;
  if (!lead) throw new NotFoundError(errorText("unknownItem", idOrDomain));
  const named = members.filter(({ id }) => id === idOrDomain);
  return named.length > 0 && lead.id !== idOrDomain && domain !== idOrDomain ? named : members;
}

function endOfSnooze(members: readonly ItemSummary[], until: string, today: string): string {
  if (until <= today) throw new UsageError(errorText("notInFuture", until));
  const endangered = members.find(
    ({ harmOn, tier }) => harmOn !== null && tier !== TIERS.past_saving && tier !== TIERS.unsure,
  );
  const end = earliest(until, endangered?.harmOn && addDays(endangered.harmOn, -LAST_CALL_DAYS));
  if (end <= today)
    throw new UserError(errorText("tooLateToSnooze", endangered?.domain ?? "", endangered?.harmOn ?? ""));
  // What is to be done "at once" has no day left to come back before, but a bill always has.
  const [actBy] = members
    .flatMap(({ kind, actBy: day }) => (day && (asksToBePaid(kind) || day > today) ? day : []))
    .sort();
  if (actBy && addDays(actBy, -1) <= today) throw new UserError(errorText("dueTooSoon", actBy));
  return earliest(end, actBy && addDays(actBy, -1));
}

/** Worse news brings it back sooner. */
async function snoozeOrDismiss(caller: Caller, item: string, wanted: string | null): Promise<SnoozeResult> {
  const members = await findItem(caller, item);
  const until = wanted && endOfSnooze(members, wanted, pragueDay(Date.now()));
  await change(caller.pool, async (tx) => {
    await insertItemMarks(tx, members, until, caller.actor);
    await skipAlertsAbout(tx, members, caller.settings);
  });
  for (const { kind, id } of until === null ? members : [])
    if (kind === "held_mail" || kind === "letter" || (kind === "proposal" && id === item))
      await dismissMail(caller, { id });
  return { ids: members.map(({ id }) => id), until };
}

export const snoozeItem = action({
  input: z.object({ id: z.string(), until: z.iso.date() }),
  run: ({ id, until }, caller) => snoozeOrDismiss(caller, id, until),
});

export const dismissItem = action({
  input: z.object({ id: z.string() }),
  run: ({ id }, caller) => snoozeOrDismiss(caller, id, null),
});

/** Ends a snooze or a dismissal, as a snooze that is over. */
export const restoreItem = action({
  input: z.object({ id: z.string() }),
  async run(input, caller): Promise<SnoozeResult> {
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
