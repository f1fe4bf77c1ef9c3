import { z } from "zod";
import { UserError } from "../../runtime/errors.js";
import { type ImportOutcome, importConflictsIn } from "../../state/domains/listing.js";
import type { Domain, ListedDomain } from "../../state/domains/types.js";
import type { Transaction } from "../../store/connection/postgres.js";
import { insertImportNotes } from "../../store/domains/notes.js";
import { selectDomainsNamed } from "../../store/domains/reads.js";
import { insertUpload, selectUpload } from "../../store/domains/uploads.js";
import { errorText } from "../../words/refusals.js";
import { action } from "../action.js";
import type { App } from "../app.js";
import { type Change, change, dryRunChange } from "../changes/change.js";
import { TOPICS_AT_ONCE } from "../changes/topics.js";

type Effect = Pick<ImportOutcome, "added" | "letGo" | "surprises">;

async function record(
  tx: Transaction,
  rows: readonly ListedDomain[],
  actor: string,
): Promise<Change<Effect>> {
  const stored = async (): Promise<Map<string, Domain>> =>
    new Map(
      (
        await selectDomainsNamed(
          tx,
          rows.map(({ domain }) => domain),
        )
      ).map((row) => [row.domain, row]),
    );
  const before = await stored();
  async function result(): Promise<Effect> {
    const after = await stored();
    return {
      added: rows.length - before.size,
      letGo: [...after.values()].filter(({ standing }) => standing === "let_go").length,
      surprises: rows.flatMap((row) => importConflictsIn(row, before.get(row.domain), after.get(row.domain))),
    };
  }
  return { topics: await insertImportNotes(tx, rows, actor), cause: "user", result };
}

/** The rows come from the list reader, which has checked them, and has each name once. A dry run is the import, rolled back. */
export const importDomains = action({
  input: z.object({ rows: z.custom<readonly ListedDomain[]>(Array.isArray), dryRun: z.boolean().optional() }),
  async run({ rows, dryRun }, { pool, actor }): Promise<ImportOutcome> {
    const effects: Effect[] = [];
    for (let start = 0; start < rows.length; start += TOPICS_AT_ONCE)
      effects.push(
        await (dryRun ? dryRunChange : change)(pool, (tx) =>
          record(tx, rows.slice(start, start + TOPICS_AT_ONCE), actor),
        ),
      );
    const total = (field: "added" | "letGo"): number =>
      effects.reduce((sum, effect) => sum + effect[field], 0);
    return {
      domains: rows.length,
      added: total("added"),
      withExpiry: rows.filter(({ expiresOn }) => expiresOn).length,
      letGo: total("letGo"),
      surprises: effects.flatMap(({ surprises }) => surprises),
    };
  },
});

/** Keeps a list while a person looks at its preview, and returns its id. */
export const keepUpload = ({ pool }: App, bytes: Buffer): Promise<string> => insertUpload(pool, bytes);

export async function findUpload({ pool }: App, id: string): Promise<Buffer> {
  const bytes = await selectUpload(pool, id);
  if (!bytes) throw new UserError(errorText("uploadGone"));
  return bytes;
}
