import type { Subscriber } from "../../state/notifications.js";
import { EVENTS_CHANNEL } from "../connection/listener.js";
import { hasRows, type Queryable, select, selectValues } from "../connection/postgres.js";

/** The subscriber that stands for `WEBHOOK_URL`. Every other one has a queue. */
export const WEBHOOK = "webhook";

export interface Registration {
  readonly name: string;
  readonly types?: readonly string[] | undefined;
  readonly historical: boolean;
  /** Where a new subscriber starts. Left out, it starts from now. A known one keeps its place. */
  readonly after?: number | undefined;
}

export async function registerSubscriber(
  db: Queryable,
  { name, types, historical, after }: Registration,
): Promise<void> {
  await db.query(
    `WITH saved AS (
       INSERT INTO domainpost.subscribers (name, types, historical, cursor)
       SELECT $1, $2, $3, least($4::bigint, coalesce(max(cursor), 0)) FROM domainpost.notifications
       ON CONFLICT (name) DO UPDATE SET types = excluded.types, historical = excluded.historical
       RETURNING cursor)
     SELECT pg_notify('${EVENTS_CHANNEL}', cursor::text) FROM saved WHERE $4 IS NOT NULL`,
    [name, types, historical, after],
  );
}

/** Returns its cursor, or undefined if it is not known. */
export async function selectSubscriberCursor(db: Queryable, name: string): Promise<number | undefined> {
  return (
    await selectValues<number>(db, "SELECT cursor FROM domainpost.subscribers WHERE name = $1", [name])
  )[0];
}

/** Of the subscriber `s`. One that takes all types gets those that are newer than itself only by naming them. */
export const takesType = (type: string): string =>
  `coalesce(${type} = ANY (s.types), (s.knows_domains OR ${type} NOT LIKE 'domain.%')
     AND (s.knows_tracked OR ${type} NOT LIKE 'tracked.%' AND ${type} <> 'mail.without_lines')
     AND (s.knows_proposals OR ${type} <> 'payment.proposed'))`;

export function selectTakers(db: Queryable, type: string): Promise<string[]> {
  return selectValues(
    db,
    `SELECT name FROM domainpost.subscribers s WHERE ${takesType("$1::text")} ORDER BY name`,
    [type],
  );
}

export function deleteSubscriber(db: Queryable, name: string): Promise<boolean> {
  return hasRows(db, "DELETE FROM domainpost.subscribers WHERE name = $1", [name]);
}

export function queueSubscriberNames(db: Queryable): Promise<string[]> {
  return selectValues(db, "SELECT name FROM domainpost.subscribers WHERE name <> $1", [WEBHOOK]);
}

export function selectSubscribers(db: Queryable): Promise<Subscriber[]> {
  return select(
    db,
    `SELECT name, types, historical, s.cursor,
       count(*) FILTER (WHERE status <> 'failed') AS pending, count(*) FILTER (WHERE status = 'failed') AS failed
     FROM domainpost.subscribers s LEFT JOIN domainpost.deliveries ON subscriber = name GROUP BY name ORDER BY name`,
  );
}
