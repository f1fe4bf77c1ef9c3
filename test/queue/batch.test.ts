import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { commit } from "../../src/app/mail/ingest.js";
import { unpackBatch } from "../../src/queue/batch.js";
import { testStore } from "../support/store.js";

const read = (path: string) => readFileSync(new URL(path, import.meta.url));

test("a payload of version 1 is stored whole, and its mail is recognised when it is read again", async () => {
  const { pool, sql, store } = await testStore();
  const raw = read("../mail/cases/with-pdf.eml");
  const { mails } = await unpackBatch("old", read("batch-v1.br"));
  await commit(pool, { mails });
  expect(await sql("SELECT raw, amount FROM domainpost.messages, domainpost.payment_requests")).toEqual([
    { raw, amount: "302.50" },
  ]);
  expect(await store([raw])).toMatchObject({ accepted: 0, duplicate: 1 });
});
