/** Keeps rotated refresh tokens, sealed with the configured one so that readers of the database gain nothing. */
import { createCipheriv, createDecipheriv, hash, randomBytes } from "node:crypto";
import { LOCKS, type Pool, select, transaction } from "../connection/postgres.js";

const CIPHER = "aes-256-gcm";

function seal(token: string, key: Buffer): Buffer {
  const nonce = randomBytes(12);
  const cipher = createCipheriv(CIPHER, key, nonce);
  const sealed = Buffer.concat([cipher.update(token), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), sealed]);
}

/** Undefined once the user has configured a new token, which then takes over. */
function unseal(sealed: Buffer, key: Buffer): string | undefined {
  try {
    const cipher = createDecipheriv(CIPHER, key, sealed.subarray(0, 12)).setAuthTag(sealed.subarray(12, 28));
    return Buffer.concat([cipher.update(sealed.subarray(28)), cipher.final()]).toString();
  } catch {
    return undefined;
  }
}

/**
 * Hands the newest refresh token to `use` and stores the one that it returns. Instances take turns,
 * because some providers accept each token only once.
 */
export function withRefreshToken(
  pool: Pool,
  account: string,
  configured: string,
  use: (token: string) => Promise<string>,
): Promise<void> {
  const key = hash("sha256", configured, "buffer");
  return transaction(pool, async (tx) => {
    await tx.query("SELECT pg_advisory_xact_lock($1, hashtext($2))", [LOCKS.oauth, account]);
    const [row] = await select<{ sealed: Buffer }>(
      tx,
      "SELECT sealed_refresh_token AS sealed FROM domainpost.oauth_tokens WHERE account = $1",
      [account],
    );
    const current = (row && unseal(row.sealed, key)) ?? configured;
    const next = await use(current);
    if (next === current) return;
    await tx.query(
      `INSERT INTO domainpost.oauth_tokens VALUES ($1, $2)
       ON CONFLICT (account) DO UPDATE SET sealed_refresh_token = excluded.sealed_refresh_token`,
      [account, seal(next, key)],
    );
  });
}
