import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { MAX_READING_MB } from "../../../src/mail/limits.js";
import { commandLine, jsonLines, ROOT } from "../../support/cli.js";
import { binaryProperty, file, outlookFile, tnef, u32 } from "../../support/containers.js";
import { bill, mail, multipart, part } from "../../support/mails.js";
import { start } from "../../support/processes.js";

const zeros = (megabytes: number) => Buffer.alloc(megabytes * 2 ** 20, "a");
const nest = (depth: number, wrap, core) => (depth === 0 ? core : wrap(nest(depth - 1, wrap, core)));
const copies = (count: number, bytes: Uint8Array, ending: string) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`${index}.${ending}`, [bytes, { level: 0 }]]),
  );

function circularOutlookFile() {
  const bytes = outlookFile({ "1000001F": "x" });
  const directory = bytes.readUInt32LE(48);
  bytes.writeUInt32LE(directory, (bytes.readUInt32LE(76) + 1) * 512 + directory * 4);
  return bytes;
}

const BOMBS = {
  "gigabytes in zips": () => file("a.zip", zipSync(copies(100, zipSync({ "a.eml": zeros(40) }), "zip"))),
  "many files": () => file("a.zip", zipSync(copies(20_000, Buffer.from("x"), "eml"))),
  "deep zips": () =>
    file(
      "a.zip",
      nest(50, (inner) => zipSync({ "a.zip": inner }), bill("a.cz", 1)),
    ),
  "gigabytes in gzip": () => file("a.eml.gz", Buffer.concat(Array(100).fill(gzipSync(zeros(40))))),
  "an Outlook file in a circle": () => file("a.msg", circularOutlookFile()),
  "deep Outlook files": () =>
    file(
      "a.msg",
      outlookFile(
        nest(40, (inner) => ({ "__attach_version1.0_#00000000": { "3701000D": inner } }), {
          "1000001F": "x",
        }),
      ),
    ),
  "deep winmail.dat": () =>
    file(
      "winmail.dat",
      nest(
        1000,
        (inner) => tnef([[2, 0x69005, binaryProperty(0x3701000d, Buffer.concat([Buffer.alloc(16), inner]))]]),
        tnef([]),
      ),
    ),
  "endless rich text": () =>
    file(
      "winmail.dat",
      tnef([[1, 0x69003, binaryProperty(0x10090102, u32(2 ** 31 - 9, 0, 0x75465a4c, 0, 0))]]),
    ),
  "deep S/MIME": () => file("smime.p7m", Buffer.from("3080".repeat(500_000), "hex")),
  "endless header blocks": () =>
    part(
      `${"From: a@b.cz\nx: 1.1.2026 10:00 a@b.cz\n".repeat(100_000)}${"a: b@c.cz\n".repeat(200_000)}> CREDIT|\nCREDIT|x`,
    ),
  "lines run together": () => part(`${"PROCESSSUB PROCESSTICKET|".repeat(30_000)}\n`.repeat(10)),
};

const READ_AND_MEASURE = `
  const { readMail } = await import("${ROOT}dist/mail/read-mail.js");
  const { DEFAULT_POLICY } = await import("${ROOT}dist/protocol/mail-policy.js");
  const { existsSync, readFileSync } = await import("node:fs");
  const raw = readFileSync("bomb.eml");
  const policy = { ...DEFAULT_POLICY, trustedForwarders: ["jana@example.cz"] };
  const { status } = await readMail({ raw, size: raw.length, arrivedAt: null }, { policy });
  // On Linux, maxRSS starts at the size of the process that forked this one.
  const kilobytes = existsSync("/proc/self/status")
    ? /VmHWM:\\s+(\\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]
    : process.resourceUsage().maxRSS;
  console.log(JSON.stringify({ status, megabytes: kilobytes / 1024 }));`;

/** Outside a reader, whose watchdog would hold any mail that passes its limits, and so hide that one does. */
async function readAlone(cwd: string, before = "") {
  const args = ["--max-old-space-size=256", "--input-type=module", "-e", before + READ_AND_MEASURE];
  const { stdout, stderr } = await start(process.execPath, args, { cwd }).exited;
  return jsonLines(stdout)[0] ?? { crash: stderr.slice(0, 300) };
}

function withBomb(bomb: Buffer) {
  const cli = commandLine({ TRUSTED_FORWARDERS: "jana@example.cz" });
  writeFileSync(
    join(cli.cwd, "bomb.eml"),
    mail(multipart("mixed", [bomb]), { from: "jana@example.cz", subject: "Fwd: x" }),
  );
  return cli;
}

test("the measure sees memory that is taken, in the heap and outside it", async () => {
  const { cwd } = withBomb(part("Hello"));
  expect((await readAlone(cwd)).megabytes).toBeLessThan(MAX_READING_MB / 4);
  expect((await readAlone(cwd, "Buffer.alloc(600e6, 1);")).megabytes).toBeGreaterThan(MAX_READING_MB);
  expect(
    await readAlone(cwd, "globalThis.kept = Array.from({ length: 50 }, () => Array(1e6).fill(0.5));"),
  ).toHaveProperty("crash");
});

test.each(Object.keys(BOMBS))(
  "%s are held for what they are, within 256 MB of heap",
  { timeout: 60_000 },
  async (name) => {
    const cli = withBomb(BOMBS[name]());
    const [[parsed], alone] = [
      jsonLines((await cli.run(["parse", "bomb.eml"])).stdout),
      await readAlone(cli.cwd),
    ];
    expect([parsed, alone]).toMatchObject([{ status: "quarantined" }, { status: "quarantined" }]);
    expect(parsed.problems.map(({ code }) => code)).not.toContain("too_costly");
    expect(alone.megabytes).toBeLessThan(MAX_READING_MB);
  },
);
