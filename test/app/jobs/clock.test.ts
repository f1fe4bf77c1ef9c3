import { expect, test } from "vitest";
import { startChannel } from "../../support/channels.js";
import { commandLine } from "../../support/cli.js";
import { bill, daysFromNow, report } from "../../support/mails.js";
import { countOf, stateOf } from "../../support/postgres.js";
import { clockAhead } from "../../support/processes.js";
import { dayFromNow, startRegistry } from "../../support/registry.js";
import { testStore } from "../../support/store.js";

async function setUp(settings = {}) {
  const [slack, database] = [await startChannel("slack"), await testStore()];
  const cli = commandLine({ DATABASE_URL: database.url, ...slack.settings, DIGEST_AT: "00:00", ...settings });
  await database.store([bill("billed.cz", 1, { until: daysFromNow(2) }), report("pending.cz", 1001)]);
  await cli.ok(["domains", "import", "-"], {}, `soon.cz;${dayFromNow(10)}\nlater.cz;${dayFromNow(200)}`);
  return {
    ...database,
    cli,
    slack,
    once: (more = {}) => cli.ok(["run", "--once", "--role", "notifier"], more),
  };
}

test.each([20, 400])(
  "a run with the clock %i days ahead leaves no row changed, and the risks are told",
  async (days) => {
    const { cli, sql, once, slack } = await setUp();
    const before = await stateOf(sql);
    await once(clockAhead(days));
    expect((await stateOf(sql)).domains).not.toEqual(before.domains);
    expect(await cli.json(["domains", "--name", "soon"])).toMatchObject([
      { standing: "active", risk: "no_bill" },
    ]);
    expect(await stateOf(sql)).toEqual(before);
    slack.texts.length = 0;
    await once();
    expect(slack.texts.join()).toContain("soon.cz");
  },
);

test("what the database dated a year ahead is taken back", async () => {
  const registry = await startRegistry({ "later.cz": 200 });
  const { cli, sql, once, types } = await setUp(registry.settings);
  await cli.ok(["domains", "refresh", "later.cz"]);
  await once();
  const YEAR = "interval '1 year'";
  await sql(`UPDATE domainpost.domain_looks SET first_seen_at = first_seen_at + ${YEAR}, last_seen_at = last_seen_at + ${YEAR};
    UPDATE domainpost.domain_notes SET recorded_at = recorded_at + ${YEAR};
    UPDATE domainpost.domain_states SET look_due_at = now() + ${YEAR} WHERE domain = 'later.cz';
    UPDATE domainpost.server_turns SET free_at = free_at + ${YEAR};
    UPDATE domainpost.payment_states SET expiry_announced_for = valid_until;
    INSERT INTO domainpost.stall_announcements SELECT id, now() + ${YEAR} FROM domainpost.processes`);
  const heard = (await types()).length;
  await once();
  const left = [
    "domain_states WHERE look_due_at",
    "domain_notes WHERE recorded_at",
    "server_turns WHERE free_at",
    "stall_announcements WHERE announced_at",
  ];
  expect(await Promise.all(left.map((rows) => countOf(sql, `${rows} > now() + interval '8 days'`)))).toEqual([
    0, 0, 0, 0,
  ]);
  expect((await types()).slice(heard)).toEqual(["payment.updated", "payment.due_soon"]);
});

test("a clock that is behind takes nothing back", async () => {
  const { sql, once } = await setUp();
  await sql(`UPDATE domainpost.messages SET sent_at = sent_at + interval '1 year', stored_at = stored_at + interval '1 year';
    UPDATE domainpost.domain_notes SET recorded_at = recorded_at + interval '1 year'`);
  await once();
  expect(await countOf(sql, "domain_notes WHERE recorded_at < now()")).toBe(0);
});

test("a jump of the clock does not erase the notifications", async () => {
  const { sql, once } = await setUp();
  const count = await countOf(sql, "notifications");
  await sql(`UPDATE domainpost.notifications SET created_at = created_at - interval '1 year';
    UPDATE domainpost.installation SET pruned_at = pruned_at - interval '1 year'`);
  await once();
  expect([
    count > 0,
    await countOf(sql, "notifications WHERE created_at < now() - interval '300 days'"),
  ]).toEqual([true, count]);
});
