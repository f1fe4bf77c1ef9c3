/** The headers that three kinds of provider put on the registrar's mail. Every id, time and signature is new in each. */

/** What the Postfix layout needs for its verdict to count. */
export const PROVIDER_SETTINGS = { AUTH_VERDICT_BELOW: "in.example.cz" };

interface Envelope {
  readonly sender: string;
  readonly date: Date;
  readonly random: () => number;
}

function piecesFor({ sender, date, random }: Envelope) {
  const domain = sender.split("@")[1];
  const bytes = (length: number) => Buffer.from(Array.from({ length }, () => random() * 256));
  const hex = (length: number) => bytes(length).toString("hex").slice(0, length);
  const noise = (length: number) =>
    bytes(length)
      .toString("base64")
      .replace(/.{68}(?=.)/g, "$&\n\t");
  const [seconds, when] = [date.getTime() / 1000, date.toUTCString().replace("GMT", "+0000")];
  const ip = `192.0.2.${20 + Math.floor(random() * 8)}`;
  const signed = (name: string, lead: string, signer: string) =>
    `${name}: ${lead}; a=rsa-sha256; c=relaxed/relaxed; d=${signer}; s=s2026; t=${seconds};
\th=from:to:subject:date:message-id:mime-version:content-type:content-transfer-encoding;
\tbh=${noise(32)};\n\tb=${noise(256)}`;
  const arcSet = (signer: string, results: string) =>
    `ARC-Seal: i=1; a=rsa-sha256; t=${seconds}; cv=none; d=${signer}; s=arc;\n\tb=${noise(256)}
${signed("ARC-Message-Signature", "i=1", signer)}\nARC-Authentication-Results: i=1; ${results}`;
  const sent = `${signed("DKIM-Signature", "v=1", domain)}
Received: from localhost (localhost [127.0.0.1])\n\tby out.domainmaster.cz (Postfix) with ESMTP id ${hex(10)}\n\tfor <ops@example.cz>; ${when}
Received: from app.domainmaster.cz (app.domainmaster.cz [192.0.2.40])\n\tby out.domainmaster.cz (Postfix) with ESMTP id ${hex(10)}; ${when}
Received: by app.domainmaster.cz (Postfix, from userid 33)\n\tid ${hex(10)}; ${when}\n`;
  return { sender, domain, hex, noise, seconds, when, ip, arcSet, sent };
}

type Pieces = ReturnType<typeof piecesFor>;

function gmail({ sender, domain, hex, noise, seconds, when, ip, arcSet, sent }: Pieces) {
  const permitted = `google.com: domain of ${sender} designates ${ip} as permitted sender`;
  const results = `mx.google.com;
       dkim=pass header.i=@${domain} header.s=s2026 header.b=${hex(8)};
       spf=pass (${permitted}) smtp.mailfrom=${sender};
       dmarc=pass (p=REJECT sp=REJECT dis=NONE) header.from=${domain}`;
  const host = () => `2002:a05:${hex(4)}:${hex(4)}:b0:${hex(3)}:${hex(4)}:${hex(4)}`;
  return `Delivered-To: ops@example.cz
Received: by ${host()} with SMTP id ${hex(18)};\n        ${when}
X-Google-Smtp-Source: ${noise(50)}
X-Received: by ${host()} with SMTP id ${hex(24)}.${seconds};\n        ${when}
${arcSet("google.com", results)}
Return-Path: <${sender}>
Received: from out.domainmaster.cz (out.domainmaster.cz. [${ip}])
        by mx.google.com with ESMTPS id ${hex(32)}.${seconds}\n        for <ops@example.cz>
        (version=TLS1_3 cipher=TLS_AES_256_GCM_SHA384 bits=256/256);\n        ${when}
Received-SPF: pass (${permitted}) client-ip=${ip};
Authentication-Results: ${results}\n${sent}`;
}

function microsoft({ sender, domain, hex, noise, when, ip, arcSet, sent }: Pieces) {
  const [mailbox, proxy, edge] = [1, 2, 3].map(() => `AM${hex(1)}PR08MB${hex(4)}`.toUpperCase());
  const address = () => `2603:10a6:20b:${hex(3)}::${hex(2)}`;
  const tls =
    "with Microsoft SMTP Server (version=TLS1_2,\n cipher=TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384) id 15.20.8489.16";
  const guid = [8, 4, 4, 4, 12].map(hex).join("-");
  const results = `spf=pass (sender IP is ${ip})\n smtp.mailfrom=${domain}; dkim=pass (signature was verified)
 header.d=${domain};dmarc=pass action=none\n header.from=${domain};compauth=pass reason=100`;
  const exchange = Object.entries({
    "Organization-ExpirationStartTime": when,
    "Organization-ExpirationStartTimeReason": "OriginalSubmit",
    "Organization-ExpirationInterval": "1:00:00:00.0000000",
    "Organization-Network-Message-Id": guid,
    "Organization-MessageDirectionality": "Incoming",
    "Organization-AuthSource": `${edge}.eurprd08.prod.outlook.com`,
    "Organization-AuthAs": "Anonymous",
    "Organization-SCL": 1,
    "CrossTenant-OriginalArrivalTime": when,
    "CrossTenant-Network-Message-Id": guid,
    "CrossTenant-AuthSource": `${edge}.eurprd08.prod.outlook.com`,
    "CrossTenant-AuthAs": "Anonymous",
    "CrossTenant-FromEntityHeader": "Internet",
    "Transport-CrossTenantHeadersStamped": mailbox,
    "Transport-EndToEndLatency": "00:00:02.4127735",
    "Processed-By-BccFoldering": "15.20.8489.016",
  });
  return `Received: from ${mailbox}.eurprd08.prod.outlook.com (${address()})\n by DB9PR08MB6651.eurprd08.prod.outlook.com with HTTPS; ${when}
${arcSet("microsoft.com", `mx.microsoft.com 1; ${results}`)}
Received: from ${proxy}.eurprd08.prod.outlook.com (${address()})\n by ${mailbox}.eurprd08.prod.outlook.com (${address()}) ${tls}; ${when}
Received: from ${edge}.eurprd08.prod.outlook.com\n (${address()}) by ${proxy}.outlook.office365.com\n (${address()}) ${tls} via Frontend Transport; ${when}
Authentication-Results: ${results}
Received-SPF: Pass (protection.outlook.com: domain of ${domain} designates\n ${ip} as permitted sender) receiver=protection.outlook.com;\n client-ip=${ip}; helo=out.domainmaster.cz; pr=C
Received: from out.domainmaster.cz (${ip}) by\n ${edge}.mail.protection.outlook.com (10.167.16.${ip.slice(-2)}) ${tls} via Frontend Transport; ${when}
${sent}Return-Path: ${sender}
${exchange.map(([name, value]) => `X-MS-Exchange-${name}: ${value}`).join("\n")}
X-MS-TrafficTypeDiagnostic: ${edge}:EE_|${mailbox}:EE_
X-Forefront-Antispam-Report:\n CIP:${ip};CTRY:CZ;LANG:cs;SCL:1;SRV:;IPV:NLI;SFV:NSPM;H:out.domainmaster.cz;PTR:out.domainmaster.cz;CAT:NONE;DIR:INB;
X-Microsoft-Antispam-Message-Info:\n\t${noise(1500)}\n`;
}

function postfix({ sender, domain, hex, when, ip, arcSet, sent }: Pieces) {
  const dkim = `dkim=pass (2048-bit key; unprotected) header.d=${domain} header.i=@${domain} header.a=rsa-sha256 header.s=s2026 header.b=${hex(8)}`;
  const id = hex(10).toUpperCase();
  return `Return-Path: <${sender}>\nDelivered-To: ops@example.cz
Received: from in.example.cz\n\tby in.example.cz with LMTP\n\tid ${hex(22)}\n\t(envelope-from <${sender}>)\n\tfor <ops@example.cz>; ${when}
Received: from out.domainmaster.cz (out.domainmaster.cz [${ip}])\n\t(using TLSv1.3 with cipher TLS_AES_256_GCM_SHA384 (256/256 bits))
\tby in.example.cz (Postfix) with ESMTPS id ${id}\n\tfor <ops@example.cz>; ${when}
${arcSet("example.cz", `in.example.cz;\n\t${dkim}`)}
DMARC-Filter: OpenDMARC Filter v1.4.2 in.example.cz ${id}
Authentication-Results: in.example.cz; dmarc=pass (p=reject dis=none) header.from=${domain}
Authentication-Results: in.example.cz; spf=pass smtp.mailfrom=${domain}
Authentication-Results: in.example.cz;\n\t${dkim};\n\tdkim-atps=neutral\n${sent}`;
}

const PROVIDERS = [gmail, microsoft, postfix];

/** The providers take turns. Each has five or more `Received` lines, a DKIM signature, an ARC set and a pass. */
export const deliveredHeaders = (turn: number, envelope: Envelope) =>
  PROVIDERS[turn % PROVIDERS.length](piecesFor(envelope));
