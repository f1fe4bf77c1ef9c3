import fc from "fast-check";
import { expect, test } from "vitest";
import { parseHeaders } from "../../../src/mail/mime/headers.js";
import { checkSender } from "../../../src/mail/trust/authentication.js";
import { DEFAULT_POLICY } from "../../../src/protocol/mail-policy.js";
import { BILLING } from "../../support/mails.js";

const AT = "; Mon, 2 Mar 2026 09:00:01 +0000";
const PASS = "spf=pass smtp.mailfrom=generalregistry.cz; dmarc=pass header.from=generalregistry.cz";
const FORWARDER = "jana@example.cz";

const names = [
  "mx.example.cz",
  "vps7.example.cz",
  "localhost",
  "unknown",
  "mx.google.com",
  "a.prod.outlook.com",
  "127.0.0.1.example.org",
];
const client = fc.record({
  greeting: fc.constantFrom(
    ...names,
    "[127.0.0.1]",
    "127.0.0.1",
    "[IPv6:::1]",
    "by",
    "x by mx.example.cz with LMTP",
    "x by a.prod.outlook.com (",
    "localhost (localhost [127.0.0.1])",
    "helo=[127.0.0.1]",
  ),
  name: fc.constantFrom(...names),
  address: fc.constantFrom("203.0.113.5", "172.18.0.1", "10.0.0.9", "2001:db8::5", "fd00::5"),
});

/** What each server writes when that client hands it a mail, with its own verdict or without. */
const SERVERS = [
  ({ greeting, name, address }, own) =>
    `${own("mx.example.cz;")}Received: from ${greeting} (${name} [${address}]) by mx.example.cz (Postfix) with ESMTPS id 1${AT}\n`,
  ({ greeting, name, address }, own) =>
    `Received: from mx.example.cz by mx.example.cz with LMTP${AT}\n${own("mx.example.cz;")}Received: from ${name} ([${address}] helo=${greeting}) by mx.example.cz with esmtps (Exim 4.96)${AT}\n`,
  ({ greeting, address }, own) =>
    `${own("mx.example.cz;")}Received: from ${greeting} (${address}) by mx.example.cz (10.0.0.5) with Microsoft SMTP Server${AT}\n`,
  ({ greeting, name, address }, own) =>
    `Received: from ${greeting} (${name} [${address}]) by mx (Postfix) with ESMTP${AT}\n${own("mx.example.cz;").replace(/.*none.*\n/, "")}`,
  (_, own) => `${own("mx.example.cz;")}Received: from user by mx.example.cz with local (Exim 4.96)${AT}\n`,
  (_, own) => `${own("mx.example.cz;")}Received: by mx.example.cz (Postfix, from userid 33) id 1${AT}\n`,
  ({ greeting, name, address }, own) =>
    `Received: by 2002:a05::1 with SMTP${AT}\nReceived: from ${greeting} (${name}. [${address}]) by mx.google.com with ESMTPS${AT}\n${own("mx.google.com;") || "Authentication-Results: mx.google.com; spf=none\n"}`,
  ({ greeting, address }, own) =>
    `Received: from a.prod.outlook.com (2603:10a6::1) by b.prod.outlook.com with HTTPS${AT}\n${own("")}Received: from ${greeting} (${address}) by c.mail.protection.outlook.com with Microsoft SMTP Server${AT}\n`,
];

const written = fc.array(
  fc.constantFrom(
    ...["", "mx.example.cz;", "mx.google.com;", "other;"].flatMap((name) =>
      [PASS, `compauth=pass reason=130; ${PASS}`, "dmarc=pass", "arc=pass header.d=relay.example"].map(
        (said) => `Authentication-Results: ${name} ${said}`,
      ),
    ),
    `Authentication-Results-Original: ${PASS}`,
    "X-MS-Exchange-Organization-AuthAs: Internal",
    "ARC-Seal: i=1; d=relay.example",
    ...[
      "from a.example.org (a.example.org [198.51.100.1]) by mx.example.cz",
      "from localhost (localhost [127.0.0.1]) by mx.example.cz",
      "from a.cz (a.cz [198.51.100.1]) by mx.google.com",
      "from a.cz (198.51.100.1) by c.mail.protection.outlook.com",
      "from a by b.prod.outlook.com with mapi",
      "from localhost by mx.example.cz with SpamAssassin",
    ].map((hop) => `Received: ${hop}${AT}`),
  ),
  { maxLength: 6 },
);

const RANKS = { fail: 0, none: 1, pass: 2 };

test("no header that a sender can write, under any greeting or reverse name, improves a verdict", () => {
  fc.assert(
    fc.property(
      fc.constantFrom(...SERVERS),
      client,
      fc.constantFrom("", "dmarc=none", "dmarc=fail", "spf=fail"),
      written,
      fc.constantFrom(BILLING, FORWARDER),
      (server, from, said, lines, sender) => {
        const top = server(from, (name) => said && `Authentication-Results: ${name} ${said}\n`);
        // A server that the setting names is believed to write its own verdict, or to strip any that bears its name.
        const authServerIds =
          top.includes("Results: mx.example.cz") && top.length % 2 ? ["mx.example.cz"] : [];
        const policy = {
          ...DEFAULT_POLICY,
          authServerIds,
          trustedForwarders: [FORWARDER],
          trustedSealers: ["relay.example"],
        };
        const [honest, forged] = [top, `${top}${lines.join("\n")}\n`].map((block) =>
          checkSender(parseHeaders(block), sender, policy),
        );
        expect(RANKS[forged.verdict]).toBeLessThanOrEqual(RANKS[honest.verdict]);
        expect([forged.server, forged.isLocal]).toEqual([honest.server, false]);
      },
    ),
    { numRuns: 20_000 },
  );
});
