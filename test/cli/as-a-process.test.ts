/** Other tests run most commands inside their own process. Here each is started as a user starts it, and must end by itself. */
import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createProgram } from "../../src/cli/program.js";
import { startBank } from "../support/bank.js";
import { startChannel } from "../support/channels.js";
import { commandLine } from "../support/cli.js";
import { statement, transactionLine } from "../support/gpc.js";
import { bill, FORGED, report } from "../support/mails.js";
import { emptyDatabase } from "../support/postgres.js";
import { dayFromNow } from "../support/registry.js";
import { testStore } from "../support/store.js";

/** These ask questions or do not end, so their own tests already start them. */
const STARTED_ELSEWHERE = ["init", "login", "isavail serve", "sandbox"];

const namesOf = (command, path = []) =>
  command.commands.flatMap((sub) => {
    const own = [...path, sub.name()];
    return [...(sub._actionHandler ? [own.join(" ")] : []), ...namesOf(sub, own)];
  });

test("every command runs in a process of its own", async () => {
  const [{ store, url, sql }, bank, slack] = [
    await testStore(),
    await startBank(),
    await startChannel("slack"),
  ];
  await store([bill("a.cz", 1), bill("b.cz", 2), report("c.cz", 2304), bill("x.cz", 9, { headers: FORGED })]);
  const cli = commandLine({ DATABASE_URL: url, ...bank.settings, ...slack.settings });
  const [{ id }] = await sql("SELECT id FROM domainpost.messages WHERE status = 'quarantined'");
  const files = {
    "m.eml": bill("m.cz", 3),
    "list.txt": `l.cz ${dayFromNow(10)}`,
    "s.gpc": statement([transactionLine(2, { hellers: 1 })]),
    "example-unavailablenames-2026-01-01T000000.csv":
      "TLD,Domain Name,Status\r\nexample,taken.example,REGISTERED\r\n",
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(`${cli.cwd}/${name}`, content);

  /** The command, its arguments, and something that it says. Those that are refused exit with the given status. */
  const STEPS: [string, string, string, number?, object?][] = [
    ["migrate", "", "up to date"],
    ["doctor", "", "Set IMAP_URL", 1],
    ["parse", "m.eml", "payment.requested"],
    ["import", "m.eml", "1 accepted"],
    ["run", "--once --role worker", "caught up"],
    ["reprocess", "", "0 changed"],
    ["users add", "Eva", "dp_"],
    ["users", "", "Eva"],
    ["users remove", "Eva", "Removed"],
    ["domains import", "list.txt", "1 domain"],
    ["domains", "", "l.cz"],
    ["today", "", "l.cz"],
    ["today snooze", `l.cz --until ${dayFromNow(2)}`, "Snoozed"],
    ["today undo", "l.cz", "is back"],
    ["today dismiss", "l.cz", "Dismissed"],
    ["domains set", "l.cz --customer Eva", "Eva"],
    ["customers rename", "Eva Ema", "is now Ema"],
    ["customers", "", "Ema"],
    ["charges", "", "Nothing was bought"],
    ["credit set", "50", "50.00 CZK"],
    ["credit", "", "today"],
    ["credit unset", "", "not known"],
    ["domains set-expiry", `l.cz ${dayFromNow(99)}`, dayFromNow(99)],
    ["domains let-go", "l.cz", "let_go"],
    ["domains keep", "l.cz", "active"],
    ["domains remove", "l.cz", "Removed"],
    ["domains refresh", "", "RDAP_URL is off", 2],
    ["domains sync", "", "MASTERAPI_USER", 2],
    ["quarantine", "", id],
    ["quarantine release", id, "Released"],
    ["quarantine undo", id, "Took back"],
    ["quarantine dismiss", id, "Dismissed"],
    ["quarantine purge", "", "Erased 1"],
    ["payments", "", "a.cz"],
    ["payments qr", "1", "SPD*1.0"],
    ["payments accept", "1", "now payable"],
    ["payments mark-paid", "1", "now paid"],
    ["payments undo", "1", "now open"],
    ["payments cancel", "3", "now cancelled"],
    ["payments proposed", "", "No "],
    ["payments confirm", "none", "none", 1],
    ["payments add", `--domain e.cz --amount 100 --symbol 55 --until ${dayFromNow(9)}`, "e.cz"],
    ["payments remove", "55", "e.cz"],
    ["payments order", "--output o.kpc", "Wrote 2 payments"],
    ["payments orders", "", "605.00"],
    ["payments void-order", "9", "No order", 1],
    ["statement import", "s.gpc", "1 new transaction"],
    ["statement doubts", "", "0.01"],
    ["statement settle", "none", "No debit", 1],
    ["statement unsettle", "none", "No settled debit", 1],
    ["statement fetch", "", "0 new transactions"],
    ["processes", "", "2304"],
    ["track add", "OBJ-1 DOMAINREG t.cz", "waiting"],
    ["track", "", "OBJ-1"],
    ["track wait", "OBJ-1 --timeout 1", "has not ended", 1],
    ["track remove", "OBJ-1", "no longer"],
    ["track resume", "OBJ-1", "waiting"],
    ["track retry", "OBJ-1", "waiting"],
    ["erase", "c.cz", "Add --yes", 1],
    ["events test", "payment.paid", "Made the test"],
    ["show", "c.cz", "Next:"],
    ["alerts test", "", "slack"],
    ["events", "", "payment.requested"],
    ["subscribers add", "shop", "queue"],
    ["subscribers", "", "shop"],
    ["subscribers replay", "shop --after 0", "earlier notifications"],
    ["subscribers remove", "shop", "Removed"],
    ["deliveries", "", "No delivery"],
    ["deliveries retry", "", "0 deliveries"],
    ["unavailable import", Object.keys(files).at(-1), "1 name"],
    ["unavailable export", "out", "example-"],
    ["check", "taken.example", "registered"],
    ["mailboxes", "", "No folder"],
    ["mailboxes read-stray", "", "No unread mail"],
    ["activity", "", "import_domain"],
    ["mailboxes forget", "none", "No such folder", 1],
    ["db-url", "", url],
    ["db-stop", "", "DATABASE_URL is set", 2],
    ["backup", "b.gz", "4 mails"],
    ["restore", "b.gz", "4 mails", 0, { DATABASE_URL: await emptyDatabase() }],
  ];
  expect([...STEPS.map(([name]) => name), ...STARTED_ELSEWHERE].sort()).toEqual(
    namesOf(await createProgram()).sort(),
  );
  for (const [name, args, said, status = 0, settings] of STEPS) {
    const { code, stdout, stderr } = await cli.spawn(`${name} ${args}`.trim().split(" "), settings).exited;
    expect([code, stdout + stderr], name).toEqual([status, expect.stringContaining(said)]);
  }
});
