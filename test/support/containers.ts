/** Outlook's containers, put together from their specifications. */

import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { burn } from "@kenjiuno/msgreader/lib/Burner.js";
import { mail, multipart, part, REPORTS, reportLines } from "./mails.js";

export const file = (name: string, bytes: Uint8Array, type = "application/octet-stream") =>
  part(Buffer.from(bytes).toString("base64").replace(/.{76}/g, "$&\n"), {
    type,
    label: "",
    encoding: "BASE64",
    headers: `Content-Disposition: attachment; filename="${name}"\n`,
  });

/** A `.msg` from its properties by tag. An object is a storage. */
export function outlookFile(properties) {
  const entries = [];
  function add(name: string, value, type = 1) {
    const index = entries.push({ name, type, length: 0, children: [] }) - 1;
    const bytes = typeof value === "string" ? Buffer.from(value, "utf16le") : value;
    if (Buffer.isBuffer(bytes))
      entries[index] = { name, type: 2, length: bytes.length, binaryProvider: () => Uint8Array.from(bytes) };
    else
      entries[index].children = Object.entries(value).map(([tag, child]) =>
        add(tag.startsWith("__") ? tag : `__substg1.0_${tag}`, child),
      );
    return index;
  }
  add("Root Entry", properties, 5);
  return Buffer.from(burn(entries));
}

export const u32 = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);

export function tnef(attributes: [level: number, name: number, data: Buffer][]) {
  const pieces = attributes.flatMap(([level, name, data]) => [
    Buffer.of(level),
    u32(name, data.length),
    data,
    Buffer.alloc(2),
  ]);
  return Buffer.concat([u32(0x223e9f78), Buffer.alloc(2), ...pieces]);
}

export const binaryProperty = (tag: number, bytes: Buffer) =>
  Buffer.concat([u32(1, tag, 1, bytes.length), bytes, Buffer.alloc(-bytes.length & 3)]);

/** Compressed by the format's rules, with every byte a literal. */
export function compressedRtf(rtf: string) {
  const data = Buffer.from(rtf.replace(/.{1,8}/gs, "\0$&"), "latin1");
  return Buffer.concat([u32(data.length + 12, rtf.length, 0x75465a4c, 0), data]);
}

/** 32 KB that unpack to eight million lines with a pipe, which no reader gets through within its limits. */
export function costlyMail(options = {}) {
  manyPipes ??= file("a.txt.gz", gzipSync("a|\n".repeat(8e6)));
  return mail(multipart("mixed", [manyPipes, manyPipes]), options);
}
let manyPipes: Buffer | undefined;

/** The mails that were built against our parsers. Unlike `costlyMail`, they are read within the limits. */
export function costlyCases() {
  const folder = new URL("../mail/costly-cases/", import.meta.url);
  return readdirSync(folder)
    .filter((name) => name.endsWith(".eml"))
    .map((name) => readFileSync(new URL(name, folder)));
}

/** A forged mail of a few KB that unpacks to 1.6 MB of well-formed reports. */
export function oneOfACrowd(number: number, { lines = 100, length = 16_000, ...options } = {}) {
  const reports = Array.from({ length: lines }, (_, line) =>
    reportLines(`dav-${number}-${line}.cz`, 2304, { operation: "DOMAINUPD", message: "x".repeat(length) }),
  );
  return mail(multipart("mixed", [part("x"), file("a.txt.gz", gzipSync(reports.join("\n\n")))]), {
    from: REPORTS,
    headers: "Authentication-Results: in.example.cz; dmarc=fail header.from=domainmaster.cz\n",
    ...options,
  });
}
