import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { parseMail } from "../../../src/index.js";
import { inReader, keepReaderReady } from "../../../src/mail/readers/pool.js";
import { DEFAULT_POLICY } from "../../../src/protocol/mail-policy.js";
import { closeLater } from "../../support/cleanup.js";
import { ROOT } from "../../support/cli.js";
import { costlyCases, costlyMail } from "../../support/containers.js";
import { bill, bills, mail, multipart, part, REPORTS, reportLines } from "../../support/mails.js";
import { readersOf, start } from "../../support/processes.js";

const codesOf = ({ status, problems }) => problems[0]?.code ?? status;

test("a costly mail is held, the mail around it is read, and a stranger's is not kept", async () => {
  const mails = [bill("a.cz", 1), costlyMail(), bill("b.cz", 2), costlyMail({ from: "x@example.org" })];
  const parsed = await Promise.all(mails.map((raw) => parseMail(raw)));
  expect(parsed.map(codesOf)).toEqual(["accepted", "too_costly", "accepted", "ignored"]);
  expect(parsed[1]).toMatchObject({ sender: "billing@generalregistry.cz", subject: "Oznameni" });
});

test("mail that was built against our parsers is now read like any other", async () => {
  const mails = [
    ...costlyCases(),
    mail(Buffer.concat([part(""), Buffer.from("\xc5\xa1\n\xe1\n".repeat(200_000), "latin1")])),
    mail(
      Array.from({ length: 9000 }, (_, n) => reportLines("a.cz", 1000, { ticket: `t${n}` })).join("\n\n"),
      { from: REPORTS },
    ),
  ];
  const parsed = await Promise.all(mails.map((raw) => parseMail(raw)));
  expect(parsed.map(codesOf)).toEqual(["sender_auth_failed", "ignored", "ignored", "no_lines", "accepted"]);
});

/** Some tens of milliseconds of work each. */
const longMail = () => mail(multipart("mixed", [part("a|\n".repeat(50_000))]));

test("a reader that is suspended for longer than the limit holds nothing", async () => {
  await parseMail(bill("a.cz", 1));
  const raw = longMail();
  const reading = Promise.all(
    Array.from({ length: 10 }, () =>
      inReader("readMail", [{ raw, size: raw.length, arrivedAt: null }, { policy: DEFAULT_POLICY }], 1000),
    ),
  );
  await sleep(50);
  const readers = readersOf(process.pid);
  for (const pid of readers) process.kill(pid, "SIGSTOP");
  await sleep(1500);
  for (const pid of readers) process.kill(pid, "SIGCONT");
  expect([readers.length > 0, new Set((await reading).map(codesOf))]).toEqual([true, new Set(["no_lines"])]);
});

test("a reader gives a slow mail more time once it has read many", async () => {
  const raw = longMail();
  const readInAnInstant = () =>
    inReader("readMail", [{ raw, size: raw.length, arrivedAt: null }, { policy: DEFAULT_POLICY }], 1);
  await expect.poll(() => readersOf(process.pid)).toEqual([]);
  await expect(readInAnInstant()).rejects.toThrow("ran out of time");
  for (let count = 0; count < 1000; count++) await parseMail("From: a@b.cz");
  expect(codesOf(await readInAnInstant())).toBe("no_lines");
});

test("readers end when there is no work, and keep no program from ending", async () => {
  await parseMail(bill("a.cz", 1));
  await expect.poll(() => readersOf(process.pid)).toEqual([]);
  const program = `import { parseMail } from "${ROOT}dist/index.js"; console.log((await parseMail("From: a@b.cz")).status);`;
  expect(await start(process.execPath, ["--input-type=module", "-e", program]).exited).toMatchObject({
    code: 0,
    stdout: "ignored\n",
  });
});

test("a reader is kept for the next mail, but not once it has read a backlog", async () => {
  closeLater(keepReaderReady());
  await parseMail(bill("a.cz", 1));
  const kept = readersOf(process.pid);
  await parseMail(bill("b.cz", 2));
  await sleep(1500);
  expect([kept.length, readersOf(process.pid)]).toEqual([1, kept]);
  await Promise.all(Array.from({ length: 12_000 }, () => parseMail("From: a@b.cz")));
  await expect.poll(() => readersOf(process.pid)).not.toContain(kept[0]);
});

test.each([0, 100, 1500])("a reader ends when its program is killed after %i ms", async (ms) => {
  const program = `import { keepReaderReady } from "${ROOT}dist/mail/readers/pool.js";
    keepReaderReady(); console.log("started"); setInterval(() => {}, 1000);`;
  const running = start(process.execPath, ["--input-type=module", "-e", program]);
  await once(running.child.stdout, "data");
  await expect.poll(() => readersOf(running.child.pid), { interval: 1 }).toHaveLength(1);
  const [reader] = readersOf(running.child.pid);
  const isAlive = () => {
    try {
      return !/^State:\s+Z/m.test(readFileSync(`/proc/${reader}/status`, "utf8"));
    } catch {
      return false;
    }
  };
  closeLater(() => isAlive() && process.kill(reader, "SIGKILL"));
  await sleep(ms);
  expect(isAlive()).toBe(true);
  await running.stop("SIGKILL");
  await expect.poll(isAlive, { timeout: 20_000 }).toBe(false);
});

test("when a reader dies with several lists of mail at hand, each is read by the next, in order", async () => {
  await parseMail(bill("a.cz", 1));
  const reading = Promise.all([longMail(), ...bills(700)].map((raw) => parseMail(raw)));
  await sleep(10);
  for (const pid of readersOf(process.pid)) process.kill(pid, "SIGKILL");
  const [long, ...parsed] = await reading;
  expect(codesOf(long)).toBe("no_lines");
  expect(parsed.map(({ events }) => events[0].domain)).toEqual(parsed.map((_, index) => `d${index + 1}.cz`));
});
