import fc from "fast-check";
import { expect, test } from "vitest";
import { reprocess } from "../../../src/app/actions/maintenance.js";
import { markBill } from "../../../src/app/actions/money/bills.js";
import {
  attached,
  bill,
  billLines,
  daysFromNow,
  FORGED,
  mail,
  multipart,
  part,
  prose,
  REPORTS,
  report,
  reportLines,
} from "../../support/mails.js";
import { countOf, stateOf } from "../../support/postgres.js";
import { testStore } from "../../support/store.js";

const on = (day: number) => new Date(Date.UTC(2025, 0, 1 + day, 12));
const days = fc.integer({ min: 0, max: 12 }).map((step) => step * 25);
const domains = fc.constantFrom("a.cz", "b.cz");
const anyMail = fc.oneof(
  fc
    .tuple(
      domains,
      days,
      fc.constantFrom("7", "007", "8"),
      fc.constantFrom("DOMAINREN", "DOMAINTRAN"),
      fc.constantFrom("1.00", "2.00"),
    )
    .map(([domain, day, symbol, kind, amount]) =>
      bill(domain, symbol, { kind, amount, date: on(day), until: on(day + 30) }),
    ),
  fc
    .tuple(
      domains,
      days,
      fc.constantFrom(1000, 1001, 1800, 2304, 2801),
      fc.constantFrom("DOMAINREN", "DOMAINTRAN", "DOMAINUPD"),
      fc.constantFrom("x", "y"),
      fc.boolean(),
    )
    .map(([domain, day, code, operation, ticket, isStep]) =>
      mail(reportLines(domain, code, { operation, ticket }) + (isStep ? "\nPROCESSSUB" : ""), {
        from: REPORTS,
        date: on(day),
      }),
    ),
);

test("any order, with any duplicates, in any batches, on any number of workers gives the same rows", async () => {
  const { store, sql, app } = await testStore();
  /** Of two requests that share a symbol and a year, the one seen first has the first id, and keeps it. */
  async function rows() {
    const { payments, ...rest } = await stateOf(sql);
    return {
      ...rest,
      payments: payments
        .map(({ id: _, replaced_by, ...row }) => JSON.stringify([row, replaced_by !== null]))
        .sort(),
    };
  }
  const empty = () =>
    sql(
      "DELETE FROM domainpost.messages; DELETE FROM domainpost.processes; DELETE FROM domainpost.payment_states; DELETE FROM domainpost.domain_states",
    );
  const arrivals = fc.array(anyMail, { minLength: 4, maxLength: 16 }).chain((mails) => {
    const twice = [...mails, ...mails.slice(0, 4)];
    return fc.tuple(
      fc.constant(mails),
      fc.shuffledSubarray(twice, { minLength: twice.length }),
      fc.integer({ min: 1, max: 4 }),
      fc.boolean(),
    );
  });
  await fc.assert(
    fc.asyncProperty(arrivals, async ([mails, shuffled, size, isParallel]) => {
      await empty();
      await store(mails);
      const expected = await rows();
      await empty();
      const batches = Array.from({ length: Math.ceil(shuffled.length / size) }, (_, index) =>
        shuffled.slice(index * size, (index + 1) * size),
      );
      if (isParallel) await Promise.all(batches.map((batch) => store(batch)));
      else for (const batch of batches) await store(batch);
      expect(await rows()).toEqual(expected);
      await reprocess(app, {});
      expect(await rows()).toEqual(expected);
    }),
    { numRuns: 60 },
  );
});

test("deliveries of one mail are one, whatever happened to it on the way", async () => {
  const { store } = await testStore();
  const text = prose(billLines("a.cz", 1));
  const deliveries = [
    mail(text, { id: "same" }),
    mail(text, { id: "same", headers: "Received: by other; Mon, 2 Mar 2026 09:00:00 +0000\nX-Spam: no\n" }),
    mail(part(text, { encoding: "base64" }), { id: "same" }),
    mail(part(text, { encoding: "quoted-printable", charset: "iso-8859-2" }), { id: "same" }),
    Buffer.from(`\ufeff${mail(text, { id: "same" }).toString().replaceAll("\r", "")}`, "utf16le"),
  ];
  expect(await store(deliveries.slice(0, 3))).toMatchObject({ accepted: 1, duplicate: 2 });
  expect(await store(deliveries)).toMatchObject({ accepted: 0, duplicate: 5 });
});

test("different mails are two, with the same Message-ID or none", async () => {
  const { store } = await testStore();
  const withFile = (content: string) =>
    mail(multipart("mixed", [part("x"), part(content, { type: "application/pdf" })]), { id: "same" });
  const mails = [
    bill("a.cz", 1, { id: "same" }),
    bill("b.cz", 2, { id: "same" }),
    bill("c.cz", 3, { id: "" }),
    bill("c.cz", 3, { id: "", date: daysFromNow(-2) }),
    withFile("1"),
    withFile("2"),
  ];
  expect(await store(mails)).toEqual({ accepted: 4, no_lines: 2, quarantined: 0, duplicate: 0 });
});

test.each([[[0, 1]], [[1, 0]]])(
  "a copy that failed its sender check never shadows the sound one (order %j)",
  async (order) => {
    const { store, sql } = await testStore();
    const copies = [bill("a.cz", 1, { id: "same" }), bill("a.cz", 1, { id: "same", headers: FORGED })];
    for (const index of order) await store([copies[index]]);
    expect(await sql("SELECT status, auth FROM domainpost.messages")).toEqual([
      { status: "accepted", auth: "none" },
    ]);
    expect(await countOf(sql, "payment_requests")).toBe(1);
  },
);

test("a forward beside its original doubles nothing", async () => {
  const { store, sql } = await testStore();
  const originals = [
    bill("a.cz", 1),
    bill("5000", 2, { kind: "CREDIT" }),
    report("b.cz", 1001),
    mail("PROCESS|DOMAINREN|c.cz|1000|ok", { from: REPORTS }),
  ];
  await store(
    originals.map((raw) => mail(multipart("mixed", [attached(raw)]), { from: "jana@example.cz" })),
    { trustedForwarders: ["jana@example.cz"] },
  );
  await store(originals);
  expect([
    await countOf(sql, "messages"),
    await countOf(sql, "payment_requests"),
    await countOf(sql, "processes"),
  ]).toEqual([8, 2, 2]);
});

test("a request keeps its id and its mark when earlier mail of it, and last year's, turns up", async () => {
  const { store, sql, app } = await testStore();
  await store([bill("a.cz", 1, { date: on(2), until: on(16) })]);
  const { id } = await markBill(app, { id: "1", mark: "paid" });
  await store([
    bill("a.cz", 1, { date: on(-20), until: on(-6) }),
    bill("a.cz", 1, { date: on(-300), until: on(-286) }),
  ]);
  expect(
    await sql("SELECT id = $1 AS kept, status FROM domainpost.payment_requests ORDER BY requested_at", [id]),
  ).toEqual([
    { kept: false, status: "expired" },
    { kept: true, status: "paid" },
  ]);
});

test("a request expires when its last day has ended in Prague, whatever the session's zone", async () => {
  const { store, pool } = await testStore();
  await store([bill("a.cz", 1, { until: daysFromNow(0) }), bill("b.cz", 2, { until: daysFromNow(-1) })]);
  for (const zone of ["Pacific/Kiritimati", "Pacific/Pago_Pago"]) {
    const [, { rows }] = await pool.query(
      `SET TIME ZONE '${zone}'; SELECT status FROM domainpost.payment_requests ORDER BY domain`,
    );
    expect(rows).toEqual([{ status: "open" }, { status: "expired" }]);
  }
});

test("NUL bytes, broken surrogates, huge numbers and absurd dates fail no batch", async () => {
  const { store } = await testStore();
  const counts = await store([
    mail(`PROCESS|DOMAINREN|a.cz|1000|o\0k\nPROCESSSUBJECT|\0`, {
      from: REPORTS,
      subject: "a\0b =?utf-8?B?AA==?= =?utf-16le?B?ANg=?=",
    }),
    mail(part("PROCESS|DOMAINREN|b.cz|1000|\ud800", { charset: "utf-16le", encoding: "base64" }), {
      from: REPORTS,
    }),
    mail(part("PROCESS|DOMAINREN|c.cz|1000|&#xD800;&#0;", { type: "text/html" }), {
      from: REPORTS,
      subject: `${"x".repeat(1999)}😀`,
    }),
    report("d.cz", 1000, { confirmation: "9".repeat(15), date: "1 Jan 275760 00:00 +9999" }),
    report("e.cz", 1000, { confirmation: "9".repeat(40) }),
    report("f.cz", 1000, { ticket: "x".repeat(5000) }),
    bill("g.cz", 1, { amount: `${"9".repeat(79)}😀`, date: "1 Jan 0000 00:00" }),
    mail(part("\xff", { charset: "latin1", label: "a\0b" })),
  ]);
  expect(counts).toEqual({ accepted: 4, no_lines: 1, quarantined: 3, duplicate: 0 });
});
