import { textUnderLimits } from "../../mail/readers/under-limits.js";
import type { StoredStatus } from "../../mail/record.js";
import type { AuthVerdict } from "../../mail/trust/results.js";
import type { Problem, Warning } from "../../protocol/findings.js";
import { NotFoundError } from "../../runtime/errors.js";
import { refusal } from "../../words/refusals.js";
import { QUARANTINE_COLUMNS } from "../columns.js";
import { type Queryable, select } from "../connection/postgres.js";

export interface StoredMail {
  readonly id: string;
  readonly status: StoredStatus;
  readonly sender: string | null;
  readonly subject: string | null;
  readonly sentAt: string;
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
  readonly auth: AuthVerdict;
  readonly forwardedBy: string | null;
  readonly source: string;
  readonly releasedAt: string | null;
  readonly releasedBy: string | null;
  readonly dismissedAt: string | null;
  readonly text: string;
}

export async function getMail(db: Queryable, id: string): Promise<StoredMail> {
  const [row] = await select<Omit<StoredMail, "text"> & { raw: Buffer }>(
    db,
    `SELECT ${QUARANTINE_COLUMNS}, warnings, auth, forwarded_by AS "forwardedBy", source, released_at AS "releasedAt",
       released_by AS "releasedBy", dismissed_at AS "dismissedAt", raw
     FROM domainpost.messages WHERE id = $1`,
    [id],
  );
  if (!row) throw new NotFoundError(refusal((say) => say.unknownMail(id)));
  const { raw, ...mail } = row;
  return { ...mail, text: await textUnderLimits(raw) };
}
