/** Personal tokens. They are random and long, so a plain hash of one tells nothing. */
import { hash, randomBytes } from "node:crypto";
import { NotFoundError, UsageError, UserError } from "../../runtime/errors.js";
import { type Pool, type Queryable, select, transaction } from "../connection/postgres.js";
import { recordAction } from "./actions.js";

export interface User {
  /** Null for whoever has HTTP_TOKEN, or needs no token. */
  readonly id: number | null;
  readonly name: string;
  readonly isReadOnly: boolean;
}

export const SHARED_USER: User = { id: null, name: "http", isReadOnly: false };
export const USER_COLUMNS = 'id, name, is_read_only AS "isReadOnly"';

export const newSecret = (): string => randomBytes(24).toString("base64url");

export function listUsers(db: Queryable): Promise<(Omit<User, "id"> & { addedAt: string })[]> {
  return select(
    db,
    `SELECT name, is_read_only AS "isReadOnly", added_at AS "addedAt" FROM domainpost.users WHERE removed_at IS NULL ORDER BY name`,
  );
}

/** Removing the last user must not open the door to all. */
export async function hasHadUsers(db: Queryable): Promise<boolean> {
  return (await select(db, "SELECT FROM domainpost.users LIMIT 1")).length > 0;
}

export async function findUser(db: Queryable, token: string): Promise<User | undefined> {
  const [user] = await select<User>(
    db,
    `SELECT ${USER_COLUMNS} FROM domainpost.users WHERE token_hash = $1 AND removed_at IS NULL`,
    [hash("sha256", token)],
  );
  return user;
}

/** Returns the token. */
export async function addUser(pool: Pool, name: string, isReadOnly: boolean, by: string): Promise<string> {
  if (!/^[\p{L}\d][\p{L}\p{M}\d .@_'-]{0,59}$/u.test(name) || name.toLowerCase() === SHARED_USER.name)
    throw new UsageError(
      `A name is up to 60 letters, digits and spaces, and is not "${SHARED_USER.name}", which stands for HTTP_TOKEN.`,
    );
  const token = `dp_${newSecret()}`;
  await transaction(pool, async (tx) => {
    const { rowCount } = await tx.query(
      "INSERT INTO domainpost.users (name, token_hash, is_read_only) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
      [name, hash("sha256", token), isReadOnly],
    );
    if (rowCount === 0)
      throw new UserError(
        `There is a user ${name} already. For a new token, remove them and add them again.`,
      );
    await recordAction(tx, "add_user", name, by);
  });
  return token;
}

export function removeUser(pool: Pool, name: string, by: string): Promise<void> {
  return transaction(pool, async (tx) => {
    const { rowCount } = await tx.query(
      "UPDATE domainpost.users SET removed_at = now() WHERE lower(name) = lower($1) AND removed_at IS NULL",
      [name],
    );
    if (rowCount === 0) throw new NotFoundError(`There is no user ${name}. \`domainpost users\` lists them.`);
    await recordAction(tx, "remove_user", name, by);
  });
}
