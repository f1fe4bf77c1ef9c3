import { expect, test } from "vitest";
import { parseMail } from "../../../src/index.js";
import { attached, BILLING, bill, mail, multipart } from "../../support/mails.js";

const AT = "; Mon, 2 Mar 2026 09:00:01 +0000\n";
const results = (value: string) => `Authentication-Results: ${value}\n`;
const PASS = "dmarc=pass header.from=generalregistry.cz";
const ENTRY = `Received: from out.example.org (out.example.org [192.0.2.9]) by mx1.mail.example with ESMTPS${AT}`;
const INSIDE_MICROSOFT = `Received: from a.prod.outlook.com (2603:10a6::1) by b.prod.outlook.com with HTTPS${AT}`;
const INTO_MICROSOFT = `Received: from out.example.org (192.0.2.9) by c.mail.protection.outlook.com (10.1.1.1) with Microsoft SMTP Server${AT}`;
const failedOver = (reason: number) =>
  results(
    `spf=fail smtp.mailfrom=generalregistry.cz;dmarc=fail action=none header.from=generalregistry.cz;compauth=pass reason=${reason}`,
  );
const sealed = (sealer: string, said: string, instance = 1) =>
  `ARC-Seal: i=${instance}; cv=none; d=${sealer}; s=a\nARC-Authentication-Results: i=${instance}; mx.${sealer}; ${said}\n`;
const viaArc = (chain: string, outcome = "pass") =>
  `${results(`mx1.mail.example; dmarc=fail; arc=${outcome}`)}${ENTRY}${chain}`;

test.each([
  [
    "pass",
    "delivered over LMTP",
    `Received: from mx1.mail.example by box with LMTP${AT}${results(`mx1; ${PASS}`)}${ENTRY}`,
  ],
  [
    "pass",
    "through a local filter",
    `Received: from localhost (localhost [127.0.0.1]) by mx1.mail.example${AT}${results(`amavis; ${PASS}`)}${ENTRY}`,
  ],
  [
    "none",
    "through what may be a relay of the same service",
    `Received: from mx1.mail.example (mx1.mail.example [192.0.2.1]) by box.mail.example${AT}${results(`mx1; ${PASS}`)}${ENTRY}`,
  ],
  ["none", "only below the entry", ENTRY + results(`mx1.mail.example; ${PASS}`)],
  ...["mx2.mail.example", "[127.0.0.1]", "localhost", "by"].map((greeting) => [
    "none",
    `below a client that greets as ${greeting}`,
    `Received: from ${greeting} (unknown [192.0.2.9]) by mx1.mail.example${AT}${results(`mx1.mail.example; ${PASS}`)}${ENTRY}`,
  ]),
  ["fail", "that failed further down", results("mx1; dmarc=none") + ENTRY + results("other; dmarc=fail")],
  [
    "pass",
    "that failed further down and passed here",
    results(`mx1; ${PASS}`) + ENTRY + results("other; dmarc=fail"),
  ],
  [
    "pass",
    "at Gmail",
    `Received: by 2002:a05:6a10::1 with SMTP${AT}Received: from a.cz (a.cz. [192.0.2.9]) by mx.google.com with ESMTPS${AT}${results(`mx.google.com; ${PASS}`)}`,
  ],
  ["pass", "at Microsoft 365", INSIDE_MICROSOFT + results(`spf=none; ${PASS}`) + INTO_MICROSOFT],
  ["pass", "overridden for a trusted sealer", INSIDE_MICROSOFT + failedOver(130) + INTO_MICROSOFT],
  ["fail", "let through for another reason", INSIDE_MICROSOFT + failedOver(109) + INTO_MICROSOFT],
  ["fail", "with an override that the sender wrote", results("mx1; dmarc=fail") + ENTRY + failedOver(130)],
  ["pass", "sealed by a trusted sealer", viaArc(sealed("relay.example", PASS))],
  ["fail", "sealed by anyone else", viaArc(sealed("evil.example", PASS))],
  [
    "fail",
    "sealed by anyone else afterwards",
    viaArc(sealed("evil.example", PASS, 2) + sealed("relay.example", PASS)),
  ],
  ["fail", "sealed by a trusted sealer that did not pass it", viaArc(sealed("relay.example", "dmarc=none"))],
  ["fail", "with a broken seal", viaArc(sealed("relay.example", PASS), "fail")],
])("the verdict is %s for mail %s", async (auth, _, headers) => {
  expect((await parseMail(bill("a.cz", 1, { headers }), { trustedSealers: ["relay.example"] })).auth).toBe(
    auth,
  );
});

test("a forward inside a Microsoft 365 tenant is confirmed, and the same header elsewhere counts for nothing", async () => {
  const internal = `${results("dkim=none header.d=none;dmarc=none action=none header.from=example.cz;")}X-MS-Exchange-Organization-AuthAs: Internal\n`;
  const verdictAt = async (hop: string) => {
    const raw = mail(multipart("mixed", [attached(bill("a.cz", 1))]), {
      from: "jana@example.cz",
      headers: hop + internal,
    });
    return (await parseMail(raw, { trustedForwarders: ["jana@example.cz"] })).auth;
  };
  expect([await verdictAt(INSIDE_MICROSOFT), await verdictAt(ENTRY)]).toEqual(["pass", "none"]);
});

test("a spam filter's report has the verdict of the mail that it wraps, if it was made on the server", async () => {
  const wrapped = multipart("mixed", [
    attached(bill("a.cz", 1, { headers: results(`mx1; ${PASS}`) + ENTRY })),
  ]);
  const verdictAt = async (headers: string) =>
    (await parseMail(mail(wrapped, { from: BILLING, headers }))).auth;
  expect([
    await verdictAt(`Received: from localhost by mx1.mail.example with SpamAssassin${AT}`),
    await verdictAt(ENTRY),
  ]).toEqual(["pass", "none"]);
});
