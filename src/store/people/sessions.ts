/** Sessions are kept in the database, so that one ends at once and on every instance. */
import { hash } from "node:crypto";
import { SHARED_USER, type User } from "../../state/rows.js";
import { type Queryable, select } from "../connection/postgres.js";
import { newSecret, USER_COLUMNS } from "./users.js";

export const SESSION_DAYS = 30;

/** A session of HTTP_TOKEN is known by the two together, so a new token ends it. */
const hashesOf = (secret: string, sharedToken = ""): [personal: string, shared: string] => [
  hash("sha256", secret),
  hash("sha256", `${secret} ${sharedToken}`),
];

/** Returns the secret for the cookie. */
export async function startSession(
  db: Queryable,
  { id }: User,
  sharedToken: string | undefined,
): Promise<string> {
  const secret = newSecret();
  await db.query(
    `WITH ended AS (DELETE FROM domainpost.sessions WHERE expires_at < now())
     INSERT INTO domainpost.sessions VALUES ($1, $2, now() + interval '${SESSION_DAYS} days')`,
    [hashesOf(secret, sharedToken)[id === null ? 1 : 0], id],
  );
  return secret;
}

export async function findSession(
  db: Queryable,
  secret: string,
  sharedToken: string | undefined,
): Promise<User | undefined> {
  const [user] = await select<User>(
    db,
    `SELECT ${USER_COLUMNS} FROM domainpost.sessions LEFT JOIN domainpost.users ON id = user_id
     WHERE hash = CASE WHEN user_id IS NULL THEN $2 ELSE $1 END AND hash IN ($1, $2) AND expires_at > now() AND removed_at IS NULL`,
    hashesOf(secret, sharedToken),
  );
  return user?.id === null ? SHARED_USER : user;
}

export async function endSession(
  db: Queryable,
  secret: string,
  sharedToken: string | undefined,
): Promise<void> {
  await db.query("DELETE FROM domainpost.sessions WHERE hash IN ($1, $2)", hashesOf(secret, sharedToken));
}
