/** Personal tokens. They are random and long, so a plain hash of one tells nothing. */
import { hash, randomBytes } from "node:crypto";
import type { User } from "../../state/rows.js";
import { hasRows, type Queryable, select } from "../connection/postgres.js";

export const USER_COLUMNS = 'id, name, is_read_only AS "isReadOnly", scope';

export const newSecret = (): string => randomBytes(24).toString("base64url");

export function selectUsers(db: Queryable): Promise<(Omit<User, "id"> & { addedAt: string })[]> {
  return select(
    db,
    `SELECT name, is_read_only AS "isReadOnly", scope, added_at AS "addedAt" FROM domainpost.users WHERE removed_at IS NULL ORDER BY name`,
  );
}

/** Removing the last user must not open the door to all. */
export function hasHadUsers(db: Queryable): Promise<boolean> {
  return hasRows(db, "SELECT FROM domainpost.users LIMIT 1");
}

export async function findUser(db: Queryable, token: string): Promise<User | undefined> {
  const [user] = await select<User>(
    db,
    `SELECT ${USER_COLUMNS} FROM domainpost.users WHERE token_hash = $1 AND removed_at IS NULL`,
    [hash("sha256", token)],
  );
  return user;
}

/** False if the name is taken. */
export function insertUser(
  db: Queryable,
  { name, isReadOnly, scope }: Omit<User, "id">,
  token: string,
): Promise<boolean> {
  return hasRows(
    db,
    "INSERT INTO domainpost.users (name, token_hash, is_read_only, scope) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING",
    [name, hash("sha256", token), isReadOnly, scope],
  );
}

export function markRemoved(db: Queryable, name: string): Promise<boolean> {
  return hasRows(
    db,
    "UPDATE domainpost.users SET removed_at = now() WHERE lower(name) = lower($1) AND removed_at IS NULL",
    [name],
  );
}

export function isUser(db: Queryable, id: string): Promise<boolean> {
  return hasRows(db, "SELECT FROM domainpost.users WHERE id = $1 AND removed_at IS NULL", [id]);
}

export async function selectUserId(db: Queryable, name: string): Promise<number | undefined> {
  const [user] = await select<{ id: number }>(
    db,
    "SELECT id FROM domainpost.users WHERE name = $1 AND removed_at IS NULL",
    [name],
  );
  return user?.id;
}
