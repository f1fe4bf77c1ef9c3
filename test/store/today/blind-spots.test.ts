import { expect, test } from "vitest";
import { commandLine } from "../../support/cli.js";
import { BILLING, bill, bills, daysFromNow, FORGED, mail, REPORTS, report } from "../../support/mails.js";
import { lacks } from "../../support/programs.js";
import { startStack } from "../../support/stack.js";
import { testStore } from "../../support/store.js";
import { startWeb } from "../../support/web.js";

const spotsOf = async (cli) =>
  (await cli.json(["today"]))
    .filter(({ kind }) => kind === "blind_spot")
    .map(({ id }) => id.replace("blind_spot:", ""));

async function spotsAfter(mails: Buffer[]) {
  const { store, url } = await testStore();
  await store(mails);
  return spotsOf(commandLine({ DATABASE_URL: url }));
}

/** Registrations that were billed and done, one every `gap` days until `daysAgo`. */
const regular = (count: number, gap: number, daysAgo: number) =>
  Array.from({ length: count }, (_, index) => {
    const date = daysFromNow(-daysAgo - index * gap);
    return [
      bill(`d${index}.cz`, index + 1, { kind: "DOMAINREG", date, until: date }),
      report(`d${index}.cz`, 1000, { operation: "DOMAINREG", date }),
    ];
  }).flat();

test("silence after regular mail names each sender, and a usual pause or yearly mail does not", async () => {
  expect(await spotsAfter(regular(40, 7, 90))).toEqual([`silent:${REPORTS}`, `silent:${BILLING}`]);
  expect(await spotsAfter(regular(40, 7, 20))).toEqual([]);
  expect(await spotsAfter(regular(10, 365, 300))).toEqual([]);
});

test.each([
  ["a gap of 29 days", [...regular(15, 7, 90), ...regular(15, 7, 217)], 2],
  ["a gap of 31 days", [...regular(15, 7, 90), ...regular(15, 7, 219)], 0],
  ["a long gap over a year before", [...regular(60, 7, 90), ...regular(2, 7, 900)], 2],
  ["20 mails", regular(20, 12, 90), 2],
  ["19 mails", regular(19, 12, 90), 0],
  ["under six months of mail", regular(25, 7, 90), 0],
])("90 days of silence after %s", async (_, mails, spots) => {
  expect(await spotsAfter(mails)).toHaveLength(spots);
});

test("five mails in a row without machine lines may mean a new format", async () => {
  const plain = (count: number) =>
    Array.from({ length: count }, (_, index) =>
      mail(`Text ${index}`, { from: REPORTS, date: new Date(Date.now() - 25 * 3_600_000) }),
    );
  expect(await spotsAfter([...regular(2, 7, 5), ...plain(4)])).toEqual([]);
  expect(await spotsAfter([...regular(2, 7, 5), ...plain(5)])).toEqual([`no_lines:${REPORTS}`]);
});

test("a sender that was never heard shows everywhere, until it is dismissed for good", async () => {
  const { cli, send, store } = await startWeb(bills(10));
  const id = `blind_spot:unheard:${REPORTS}`;
  const shown = async () =>
    [await cli.ok(["today"]), (await cli.run(["doctor"])).stdout, (await send("/metrics")).body].map((text) =>
      text.includes(REPORTS),
    );
  expect(await shown()).toEqual([true, true, true]);
  await cli.ok(["today", "dismiss", id]);
  await store(bills(10, 11));
  expect(await shown()).toEqual([false, false, false]);
});

test("names without any expiry are one item", async () => {
  const cli = commandLine({ DATABASE_URL: (await testStore()).url });
  await cli.ok(
    ["domains", "import", "-"],
    {},
    Array.from({ length: 20 }, (_, index) => `d${index}.sk`).join("\n"),
  );
  expect(await cli.json(["today"])).toMatchObject([
    { kind: "blind_spot", title: expect.stringContaining("20") },
  ]);
});

test.skipIf(lacks("dovecot", "redis"))(
  "a bill in Junk or Trash is found by its headers, and one that is filed away or forged is not",
  async () => {
    const { dovecot, imap, cli } = await startStack();
    const [person, filed] = [await dovecot.person(), bill("filed.cz", 1)];
    for (const [folder, raw] of [
      ["Junk", bill("a.cz", 2)],
      ["Trash", bill("b.cz", 3)],
      ["Archive", filed],
      ["Spam", bill("c.cz", 4, { headers: FORGED })],
    ]) {
      await person.mailboxCreate(folder);
      await person.append(folder, raw);
    }
    dovecot.deliver([filed]);
    await cli.ok(["run", "--once"]);
    expect((await spotsOf(cli)).filter((id) => id.startsWith("stray"))).toEqual([
      expect.stringMatching(/\/Junk$/),
      expect.stringMatching(/\/Trash$/),
    ]);
    expect(/EXAMINE "?(?:Junk|Archive).*/s.exec(imap.sent)[0]).not.toMatch(/BODY\.PEEK\[\]|SELECT/);
  },
);
