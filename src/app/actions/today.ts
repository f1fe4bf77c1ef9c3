/** Snoozing and dismissing what needs a person. */

import { addDays, earliest, pragueDay } from "../../protocol/calendar.js";
import { NotFoundError, UsageError, UserError } from "../../runtime/errors.js";
import { arrange, type BriefNeed, LAST_CALL_DAYS, stageOf, TIERS } from "../../state/today.js";
import { type Pool, transaction } from "../../store/connection/postgres.js";
import { toTopic } from "../../store/reads/lists.js";
import { noteAsTold } from "../../store/today/news.js";
import type { SourceSettings } from "../../store/today/sources.js";
import { refusal } from "../../words/refusals.js";
import { reviewDomains } from "../derive/review.js";
import { findEntries } from "../queries/today.js";
import { dismissMail } from "./held-mail.js";

export interface PutAside {
  /** Of the item, and of all that is folded into it. */
  readonly ids: readonly string[];
  /** The day on which it comes back. Null if it is dismissed. */
  readonly until: string | null;
}

async function findItem(pool: Pool, idOrDomain: string, settings: SourceSettings): Promise<BriefNeed[]> {
  await reviewDomains(pool);
  const all = await findEntries(pool, settings);
  const domain = all.find(({ id }) => id === idOrDomain)?.domain ?? toTopic(idOrDomain);
  const members = all.filter((entry) => entry.id === idOrDomain || entry.domain === domain);
  const lead = arrange(members)[0]?.items[0]?.lead;
  if (!lead) throw new NotFoundError(refusal((say) => say.unknownItem(idOrDomain)));
  const named = members.filter(({ id }) => id === idOrDomain);
  return named.length > 0 && lead.id !== idOrDomain && domain !== idOrDomain ? named : members;
}

function endOfSnooze(members: readonly BriefNeed[], until: string, today: string): string {
  if (until <= today) throw new UsageError(refusal((say) => say.notInFuture(until)));
  const endangered = members.find(
    ({ harmOn, tier }) => harmOn !== null && tier !== TIERS.past_saving && tier !== TIERS.unsure,
  );
  const end = earliest(until, endangered?.harmOn && addDays(endangered.harmOn, -LAST_CALL_DAYS));
  if (end > today) return end;
  throw new UserError(
    refusal((say) => say.tooLateToSnooze(endangered?.domain ?? "", endangered?.harmOn ?? "")),
  );
}

/** `until` is the day on which it is to come back, and null dismisses it. Worse news brings it back sooner. */
export async function putAside(
  pool: Pool,
  idOrDomain: string,
  until: string | null,
  by: string,
  settings: SourceSettings,
): Promise<PutAside> {
  const today = pragueDay(Date.now());
  const members = await findItem(pool, idOrDomain, settings);
  const end = until && endOfSnooze(members, until, today);
  const marks = members.map((entry) => ({ ...entry, stage: stageOf(entry, today) }));
  await transaction(pool, async (tx) => {
    await tx.query(
      `INSERT INTO domainpost.item_marks (kind, item_id, causes, stage, until, recorded_by)
       SELECT kind, id, causes, stage, $2, $3 FROM jsonb_to_recordset($1) AS given (kind text, id text, causes text[], stage smallint)`,
      [JSON.stringify(marks), end, by],
    );
    await noteAsTold(tx, members, settings);
  });
  for (const { kind, id } of end === null ? members : [])
    if (kind === "held_mail" || kind === "letter") await dismissMail(pool, id, by);
  return { ids: members.map(({ id }) => id), until: end };
}

/** Ends a snooze or a dismissal, as a snooze that is over. */
export async function bringBack(
  pool: Pool,
  idOrDomain: string,
  by: string,
  settings: SourceSettings,
): Promise<PutAside> {
  const members = await findItem(pool, idOrDomain, settings);
  const until = pragueDay(Date.now());
  await pool.query(
    `INSERT INTO domainpost.item_marks (kind, item_id, causes, stage, until, recorded_by)
     SELECT unnest($1::text[]), unnest($2::text[]), '{}', 2, $3, $4`,
    [members.map(({ kind }) => kind), members.map(({ id }) => id), until, by],
  );
  return { ids: members.map(({ id }) => id), until };
}
