import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { ParseResult } from "../../mail/parse-result.js";
import { emptyCounts, type SourcedDelivery } from "../../mail/record.js";
import { mentionsLine } from "../../protocol/keywords.js";
import { BATCH_BYTES, BATCH_MAILS } from "../../queue/batch.js";
import { UserError } from "../../runtime/errors.js";
import type { FetchedBatch } from "../../sources/fetched-batch.js";
import { findMailFiles, readMailFile } from "../../sources/files.js";
import { tidy } from "../../text/charset.js";
import { action } from "../action.js";
import { updateUsualPrices } from "../changes/prices.js";
import { ingestMail } from "../mail/ingest.js";
import { withPipeline } from "../mail/pipeline.js";

const MAX_REASONS = 10_000;

/** Stores the mail in files. `failures` says why a file was passed over, and `reasons` why mail was ignored, the commonest first. */
export const importMail = action({
  input: z.object({ paths: z.array(z.string()), totalBytes: z.number().or(z.literal(Infinity)) }),
  async run({ paths, totalBytes }, caller) {
    const failures: string[] = [];
    let [mails, bytesRead] = [0, 0];

    async function* inBatches(): AsyncGenerator<FetchedBatch> {
      let [deliveries, bytes]: [SourcedDelivery[], number] = [[], 0];
      for (const file of findMailFiles(paths)) {
        try {
          for await (const delivery of readMailFile(file)) {
            deliveries.push({
              ...delivery,
              arrivedAt: delivery.arrivedAt ?? file.modifiedAt,
              source: tidy(file.path),
            });
            [mails, bytes, bytesRead] = [mails + 1, bytes + delivery.raw.length, bytesRead + delivery.size];
            caller.onProgress?.(bytesRead, totalBytes);
            if (deliveries.length < BATCH_MAILS && bytes < BATCH_BYTES) continue;
            yield { deliveries };
            [deliveries, bytes] = [[], 0];
          }
        } catch (error) {
          if (!(error instanceof UserError)) throw error;
          failures.push(error.message);
        }
      }
      yield { deliveries };
    }

    const reasons = new Map<string, number>();
    function onIgnored({ raw, source: path }: SourcedDelivery, { sender, warnings }: ParseResult): void {
      const reason = warnings[0]?.message ?? "";
      if (sender === null && mentionsLine(raw.toString("latin1", 0, 100_000)))
        failures.push(
          `${path} has machine lines, but import needs the whole mail, with its From and Date. \`domainpost parse\` reads bare lines.`,
        );
      else if (reasons.size < MAX_REASONS || reasons.has(reason))
        reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
    }

    const source = { name: `import ${randomUUID()}`, batches: inBatches(), counts: emptyCounts(), onIgnored };
    await withPipeline(caller, { hasWorker: true, isAttended: true }, (pipeline) =>
      ingestMail(pipeline, source, new AbortController().signal),
    );
    await updateUsualPrices(caller.pool);
    const ignored = Object.values(source.counts).reduce((rest, part) => rest - part, mails);
    return { ...source.counts, ignored, failures, reasons: [...reasons].sort((a, b) => b[1] - a[1]) };
  },
});
