import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { commandLine, jsonLines } from "../../support/cli.js";
import { binaryProperty, file, outlookFile, tnef, u32 } from "../../support/containers.js";
import { bill, mail, multipart, part } from "../../support/mails.js";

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

test.each(Object.keys(BOMBS))(
  "%s are held, within 256 MB of heap and the test's time limit",
  { timeout: 60_000 },
  async (name) => {
    const cli = commandLine({
      NODE_OPTIONS: "--max-old-space-size=256",
      TRUSTED_FORWARDERS: "jana@example.cz",
    });
    writeFileSync(
      join(cli.cwd, "bomb.eml"),
      mail(multipart("mixed", [BOMBS[name]()]), { from: "jana@example.cz", subject: "Fwd: x" }),
    );
    const { stdout, stderr } = await cli.run(["parse", "bomb.eml"]);
    expect(jsonLines(stdout), stderr).toMatchObject([{ status: "quarantined" }]);
  },
);
