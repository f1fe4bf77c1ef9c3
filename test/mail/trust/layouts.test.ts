/** Where mail servers write their verdict: what is proposed for each, and what a forger gains once it is set. */
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseHeaders } from "../../../src/mail/mime/headers.js";
import { checkSender } from "../../../src/mail/trust/authentication.js";
import { DEFAULT_POLICY } from "../../../src/protocol/mail-policy.js";
import { proposeTrust } from "../../../src/sources/imap/propose-trust.js";
import { judgeBlocks } from "../../../src/sources/imap/recent-verdicts.js";
import { commandLine } from "../../support/cli.js";
import { startDovecot } from "../../support/dovecot.js";
import { BILLING, bill, crlf } from "../../support/mails.js";
import { lacks } from "../../support/programs.js";
import { testStore } from "../../support/store.js";

const AT = "; Mon, 2 Mar 2026 09:00:05 +0000\n";
const hop = (from: string, by: string) => `Received: from ${from} by ${by}${AT}`;
const entry = (by: string) => hop("m.example.org (m.example.org [203.0.113.5])", by);
const results = (name: string, ...some: string[]) => `Authentication-Results: ${name}; ${some.join("; ")}\n`;
const SENDERS = hop("app.example.org (app.example.org [198.51.100.1])", "m.example.org");

const PASS = {
  dmarc: "dmarc=pass header.from=generalregistry.cz",
  dkim: "dkim=pass header.d=generalregistry.cz",
  spf: "spf=pass smtp.mailfrom=generalregistry.cz",
};
const FAIL = {
  dmarc: "dmarc=fail header.from=generalregistry.cz",
  dkim: "dkim=none",
  spf: "spf=fail smtp.mailfrom=generalregistry.cz",
};
const NO_POLICY = {
  dmarc: "dmarc=none header.from=generalregistry.cz",
  dkim: "dkim=none",
  spf: "spf=pass smtp.mailfrom=evil.example",
};
const inOne = (name: string, said) => results(name, said.dmarc, said.dkim, said.spf);

/** Each takes what the server found, the number of the mail, and the headers that the mail came with. */
const LAYOUTS = {
  milters: [
    "AUTH_VERDICT_BELOW=mx.example.cz",
    (said, _, sent) =>
      entry("mx.example.cz") +
      Object.values(said)
        .map((one) => results("mx.example.cz", one))
        .join("") +
      sent,
  ],
  rspamd: [
    "AUTH_VERDICT_BELOW=mx.example.cz",
    (said, _, sent) => entry("mx.example.cz") + sent + inOne("mx.example.cz", said),
  ],
  "a name of its own": [
    "AUTH_VERDICT_BELOW=filter",
    (said, _, sent) => entry("mx.example.cz") + inOne("filter", said) + sent,
  ],
  Yahoo: [
    "AUTH_VERDICT_BELOW=*.yahoo.com",
    (said, n, sent) =>
      hop("10.1.2.3", `atlas${n}.free.mail.bf1.yahoo.com with HTTPS`) +
      hop("203.0.113.5 (EHLO m.example.org)", "10.1.2.3 with SMTPs") +
      inOne(`atlas${n}.free.mail.bf1.yahoo.com`, said) +
      sent,
  ],
  iCloud: [
    "AUTH_VERDICT_BELOW=*.icloud.com",
    (said, n, sent) =>
      entry(`p${n}-icloudmta-smtpin (Postfix)`) +
      Object.entries(said)
        .map(([method, one]) => results(`${method}.icloud.com`, one))
        .join("") +
      sent,
  ],
  "hosts that change": [
    "AUTH_SERVER_ID=*.in.example.cz",
    (said, n, sent) =>
      hop(`mx${n} ([10.0.0.${n}])`, "store.example.cz") +
      inOne(`mx${n}.in.example.cz`, said) +
      entry(`mx${n}.in.example.cz`) +
      sent,
  ],
};

const blockOf = (headers: string) => Buffer.from(crlf(`${headers}From: ${BILLING}\n\n`));
const proposalFor = async (headers: string[]) =>
  proposeTrust(await judgeBlocks(headers.map(blockOf), DEFAULT_POLICY), DEFAULT_POLICY);

function verdictUnder(setting: string, headers: string) {
  const [name, value] = setting.split("=");
  const policy = {
    ...DEFAULT_POLICY,
    [name === "AUTH_SERVER_ID" ? "authServerIds" : "authVerdictBelow"]: value.split(","),
  };
  return checkSender(parseHeaders(headers), BILLING, policy).verdict;
}

test.each(Object.entries(LAYOUTS))(
  "%s: the proposed setting confirms later mail, and no copied header helps a forger",
  async (_, [setting, layout]) => {
    const proposal = await proposalFor([1, 2, 3].map((n) => layout(PASS, n, SENDERS)));
    expect(proposal).toMatchObject({ before: 0, after: 3 });
    expect(`${proposal.setting}=${proposal.value}`).toBe(setting);
    expect(verdictUnder(setting, layout(PASS, 9, SENDERS))).toBe("pass");
    const names = [...layout(PASS, 9, "").matchAll(/Results: (\S+);/g)].map(([, name]) => name);
    const copied = fc.tuple(
      fc.constantFrom(...names),
      fc.subarray(Object.values(PASS), { minLength: 1 }),
      fc.constantFrom(1, 60, 200),
    );
    fc.assert(
      fc.property(fc.constantFrom(FAIL, NO_POLICY), fc.array(copied, { maxLength: 3 }), (said, headers) => {
        const sent = headers.map(([name, some, times]) => results(name, ...some).repeat(times)).join("");
        expect(verdictUnder(setting, layout(said, 9, sent + SENDERS))).toBe(said === FAIL ? "fail" : "none");
      }),
    );
  },
);

test("nothing is proposed for the sender's own header, or for a name on few mails", async () => {
  const silent = entry("mx.seznam.example");
  expect(await proposalFor([silent + results("m.example.org", PASS.dkim) + SENDERS])).toBeUndefined();
  expect(await proposalFor([silent, silent, silent + inOne("mx.seznam.example", PASS)])).toBeUndefined();
});

test.each(["opendmarc", "rspamd"])(
  "what %s really writes behind Postfix tells real mail from forged",
  async (filter) => {
    const [real, ...forged] = ["real", "forged", "forged-with-a-copied-pass"].map((kind) =>
      readFileSync(new URL(`../filter-cases/${filter}-${kind}.eml`, import.meta.url)),
    );
    const proposal = await proposeTrust(await judgeBlocks([real], DEFAULT_POLICY), DEFAULT_POLICY);
    const policy = { ...DEFAULT_POLICY, authVerdictBelow: proposal?.names ?? [] };
    expect((await judgeBlocks([real, ...forged], policy)).map(({ auth }) => auth)).toEqual([
      "pass",
      "fail",
      "fail",
    ]);
  },
);

test("without DMARC, a signature stands above a failed SPF, and not below it", () => {
  const [signed, failed] = [PASS.dkim, FAIL.spf].map((one) => results("mx.example.cz", one));
  const verdicts = [signed + failed, failed + signed, signed + SENDERS + failed].map((headers) =>
    verdictUnder("AUTH_VERDICT_BELOW=mx.example.cz", entry("mx.example.cz") + headers),
  );
  expect(verdicts).toEqual(["pass", "fail", "fail"]);
});

test("compauth outside Microsoft's layout leaves a failure a failure", () => {
  const headers = results("mx.example.cz", FAIL.dmarc, "compauth=pass reason=130") + entry("mx.example.cz");
  expect(checkSender(parseHeaders(headers), BILLING, DEFAULT_POLICY).verdict).toBe("fail");
});

test("purge --forged spares a mail with any pass, unless it is named", async () => {
  const { store, url } = await testStore();
  const failed = inOne("mx.example.cz", FAIL) + entry("mx.example.cz");
  await store([
    bill("a.cz", 1, { headers: failed }),
    bill("b.cz", 2, { headers: failed + inOne("gate.example.cz", PASS) }),
  ]);
  const cli = commandLine({ DATABASE_URL: url });
  expect(await cli.run(["quarantine", "purge", "--forged"])).toMatchObject({
    stdout: expect.stringContaining("Erased 1"),
    stderr: expect.stringContaining("Kept 1"),
  });
  const [{ id }] = await cli.json(["quarantine"]);
  expect(await cli.ok(["quarantine", "purge", id])).toContain("Erased 1");
});

test.skipIf(lacks("dovecot"))(
  "following doctor's advice frees the held mail, which is announced once",
  async () => {
    const [dovecot, { url, types }] = [await startDovecot(), await testStore()];
    await dovecot.deliver(
      [1, 2].map((n) => bill(`d${n}.cz`, n, { headers: LAYOUTS.rspamd[1](PASS, n, SENDERS) })),
    );
    const cli = commandLine({ DATABASE_URL: url, IMAP_URL: dovecot.url(), SENDER_AUTH: "require-pass" });
    await cli.ok(["run", "--once"]);
    expect(await cli.json(["quarantine"])).toHaveLength(2);
    const [, name, value] = /2 of 2 recent mails.* set (AUTH_\w+)=(\S+)/.exec(
      (await cli.run(["doctor"])).stdout.replace(/\s+/g, " "),
    );
    for (const _ of [1, 2]) await cli.ok(["reprocess"], { [name]: value });
    expect((await types()).filter((type) => type.startsWith("payment."))).toEqual([
      "payment.requested",
      "payment.requested",
    ]);
    expect((await cli.run(["doctor"], { [name]: value })).stdout.replace(/\s+/g, " ")).toContain(
      "You are protected",
    );
  },
);
