/** Who did what. */

import { toDomain } from "../../protocol/domain-name.js";
import type { ActionName, Activity, ActivityFilter } from "../../state/activity.js";
import type { PageRequest, RowPage } from "../../state/rows.js";
import type { Queryable } from "../connection/postgres.js";
import { select } from "../connection/postgres.js";
import { selectPage } from "./lists.js";

const COLUMNS = "at, actor, action, subject, detail";

/** Newest first. */
export async function selectActivity(
  db: Queryable,
  filter: ActivityFilter & PageRequest,
): Promise<RowPage<Activity>> {
  const { actor, action, subject } = filter;
  const { items, next } = await selectPage<Activity & { id: string }>(
    db,
    `SELECT ${COLUMNS}, id FROM domainpost.activity WHERE ($4::text IS NULL OR domainpost.folded(actor) = domainpost.folded($4))
       AND ($5::text IS NULL OR action = $5) AND ($6::text IS NULL OR strpos(domainpost.folded(subject), domainpost.folded($6)) > 0 OR subject = $7)`,
    [actor || null, action, subject || null, subject && toDomain(subject)],
    ["at", "at"],
    filter,
  );
  return { items: items.map(({ id: _, ...activity }) => activity), next };
}

/** Oldest first. */
export function selectActivityAbout(
  db: Queryable,
  subjects: readonly string[],
  actions: readonly ActionName[],
): Promise<Activity[]> {
  return select(
    db,
    `SELECT ${COLUMNS} FROM domainpost.activity WHERE subject = ANY ($1) AND action = ANY ($2) ORDER BY at, id`,
    [subjects, actions],
  );
}
