import { describe, expect, test } from "vitest";
import { reprocess } from "../../src/app/actions/maintenance.js";
import { markBill } from "../../src/app/actions/money/bills.js";
import { announceDeadlines } from "../../src/app/jobs/deadlines.js";
import { connect } from "../../src/store/connection/postgres.js";
import { pruneNotifications } from "../../src/store/outbox/notifications.js";
import { registerSubscriber } from "../../src/store/outbox/subscribers.js";
import { closeLater } from "../support/cleanup.js";
import { commandLine, jsonLines } from "../support/cli.js";
import { bill, bills, daysFromNow, FORGED, report } from "../support/mails.js";
import { testStore } from "../support/store.js";

const ago = (days: number, more = {}) => ({ date: daysFromNow(-days), ...more });

test("each real change is announced once, with the row as it then stood and a rising version", async () => {
  const { store, notifications, types, app } = await testStore();
  const story = [
    [bill("a.cz", 1, ago(9)), "payment.requested"],
    [bill("a.cz", 1, ago(8))],
    [bill("a.cz", 1, ago(7, { amount: "400.00" })), "payment.updated"],
    [bill("a.cz", 2, ago(6)), "payment.superseded", "payment.requested"],
    [report("a.cz", 1001, ago(5)), "process.pending"],
    [report("a.cz", 1000, ago(4)), "process.succeeded", "payment.fulfilled"],
    [report("a.cz", 2801, ago(3)), "nameservers.failed"],
    [report("a.cz", 1800, ago(2)), "nameservers.passed"],
    [report("b.cz", 2304, ago(1)), "process.failed", "domain.at_risk"],
    [report("b.cz", 1001, ago(2))],
    [bill("c.cz", 3, { headers: FORGED }), "mail.quarantined"],
  ];
  for (const [raw] of story) await store([raw]);
  await store(story.map(([raw]) => raw));
  await reprocess(app, {});
  expect(await types()).toEqual(story.flatMap(([, ...announced]) => announced));

  const [first, second] = await notifications();
  expect(first).toEqual({
    specversion: "1.0",
    id: expect.any(String),
    source: expect.stringMatching(/^urn:uuid:/),
    type: "payment.requested",
    subject: first.data.id,
    time: expect.stringMatching(/Z$/),
    datacontenttype: "application/json",
    cursor: 1,
    version: 1,
    historical: false,
    test: false,
    data: expect.objectContaining({ amount: "302.50", status: "open" }),
  });
  expect(second).toMatchObject({ subject: first.subject, version: 2, data: { amount: "400.00" } });
});

test("long-past mail is historical, and what a user does about it is not", async () => {
  const { store, notifications, app } = await testStore();
  await store([
    bill("a.cz", 1, ago(400, { until: daysFromNow(-390) })),
    report("b.cz", 1001, ago(400)),
    bill("c.cz", 3, ago(400, { headers: FORGED })),
  ]);
  await announceDeadlines(app);
  for (const mark of ["paid", "cancelled", "undone"]) await markBill(app, { id: "1", mark });
  const typesWhere = async (historical: boolean) =>
    (await notifications()).filter((each) => each.historical === historical).map(({ type }) => type);
  expect(await typesWhere(true)).toEqual([
    "process.pending",
    "payment.requested",
    "mail.quarantined",
    "payment.expired",
    "process.stalled",
  ]);
  expect(await typesWhere(false)).toEqual(["payment.paid", "payment.cancelled", "payment.updated"]);
});

test("a reader by cursor skips nothing while many transactions commit at once", async () => {
  const { store, notifications } = await testStore();
  const seen = [];
  let isWriting = true;
  const writing = Promise.all(
    bills(60).map((raw, index) => store(index % 5 === 0 ? [raw, ...bills(40, 1000 + 40 * index)] : [raw])),
  ).finally(() => {
    isWriting = false;
  });
  for (let isLast = false; !isLast; ) {
    isLast = !isWriting;
    seen.push(...(await notifications(seen.at(-1)?.cursor)));
  }
  await writing;
  expect(seen).toHaveLength(540);
});

describe("deadlines", () => {
  test("fire once however many instances look, also for what fell due while none ran", async () => {
    const { store, notifications, app } = await testStore();
    await store([
      ...[-1, 0, 3, 4].map((days) => bill(`due${days + 1}.cz`, days + 2, { until: daysFromNow(days) })),
      bill("paid.cz", 9, { until: daysFromNow(1) }),
      report("stalled.cz", 1001, ago(4)),
      report("fresh.cz", 1001, ago(2)),
    ]);
    await markBill(app, { id: "9", mark: "paid" });
    const { cursor } = (await notifications()).at(-1);
    const look = () => Promise.all([1, 2, 3].map(() => announceDeadlines(app)));
    const fired = async () =>
      (await notifications(cursor))
        .map(({ type, data }) => `${type} ${data.domain ?? data.object} ${data.status}`)
        .sort();
    await look();
    await look();
    expect(await fired()).toEqual([
      "payment.due_soon due1.cz open",
      "payment.due_soon due4.cz open",
      "payment.expired due0.cz expired",
      "process.stalled stalled.cz pending",
    ]);

    await store([bill("due0.cz", 1, ago(0, { until: daysFromNow(2) }))]);
    await look();
    expect(await fired()).toContain("payment.due_soon due0.cz open");
  });

  test("are watched by the notifier role, in Prague's days whatever the machine's zone", async () => {
    const { store, types, url } = await testStore();
    await commandLine({ DATABASE_URL: url, TZ: "Pacific/Kiritimati" }).service(["--role", "notifier"]);
    await store([bill("a.cz", 1, { until: daysFromNow(0) })]);
    await expect.poll(types).toEqual(["payment.requested", "domain.at_risk", "payment.due_soon"]);
  });
});

test("NOTIFY and `events --follow` tell of new rows", async () => {
  const { store, url } = await testStore();
  await store(bills(2));
  const client = await connect(url);
  closeLater(() => client.end());
  const payloads = [];
  await client.on("notification", ({ payload }) => payloads.push(payload)).query("LISTEN domainpost_events");
  const follower = commandLine({ DATABASE_URL: url }).spawn(["events", "--after", "1", "--follow"]);
  const cursors = () => jsonLines(follower.output.stdout).map(({ cursor }) => cursor);
  await expect.poll(cursors).toEqual([2]);
  await store(bills(1, 3));
  await expect.poll(cursors).toEqual([2, 3]);
  await expect.poll(() => payloads).toEqual(["3"]);
  expect((await follower.stop()).code).toBe(0);
});

test("old notifications are removed, except those that a subscriber is still owed", async () => {
  const { store, notifications, pool, sql } = await testStore();
  await store(bills(3));
  await sql("UPDATE domainpost.notifications SET created_at = now() - interval '91 days'");
  await registerSubscriber(pool, { name: "away", historical: false, after: 2 });
  await sql("INSERT INTO domainpost.deliveries (subscriber, cursor, status) VALUES ('away', 2, 'failed')");
  await pruneNotifications(pool, 92);
  expect(await notifications()).toHaveLength(3);
  await pruneNotifications(pool, 90);
  expect((await notifications()).map(({ cursor }) => cursor)).toEqual([2, 3]);
});
