/** Keeps the domains' rows true where no mail changes them: as time passes, and when a threshold changes. */
import type { Thresholds } from "../../state/domains/types.js";
import { type Pool, select, transaction } from "../../store/connection/postgres.js";
import { lockState } from "../../store/outbox/notifications.js";
import { refreshTopics } from "./topics.js";

/** By this process's clock, which the rules go by. A backlog's topics wait for the rest of their mail. */
export async function reviewDomains(pool: Pool, limit: number | null = null): Promise<void> {
  const due = await select<{ domain: string }>(
    pool,
    `(SELECT domain FROM domainpost.domain_states WHERE review_at <= $1 LIMIT $2)
     EXCEPT SELECT unnest(topics) FROM domainpost.stale_topics ORDER BY 1`,
    [new Date(), limit],
  );
  await refreshTopics(
    pool,
    due.map(({ domain }) => domain),
  );
}

/** The thresholds are kept in the database, so that all instances derive the same rows. */
export async function adoptThresholds(pool: Pool, changes: Partial<Thresholds>): Promise<void> {
  await transaction(pool, async (tx) => {
    await lockState(tx);
    await tx.query("UPDATE domainpost.installation SET thresholds = thresholds || $1", [changes]);
    await tx.query(
      "UPDATE domainpost.domain_states SET review_at = 'epoch' WHERE standing IN ('active', 'requested')",
    );
  });
}
