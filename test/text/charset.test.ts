import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { decodeText } from "../../src/text/charset.js";

test.each(["iso-8859-2", "windows-1250"])("every byte of %s is read as iconv-lite reads it", (page) => {
  const czech = iconv.encode("Žluťoučký kůň šel ".repeat(3), page);
  // Nobody writes these as controls, so they give away a wrong label.
  const isControl = (byte) => page === "iso-8859-2" && byte >= 0x80 && byte < 0xa0;
  const samples = Array.from({ length: 256 }, (_, byte) => byte)
    .filter((byte) => !isControl(byte))
    .map((byte) => Buffer.concat([czech, Buffer.of(byte)]));
  expect(samples.map((bytes) => decodeText(bytes, page).text)).toEqual(
    samples.map((bytes) => iconv.decode(bytes, page)),
  );
});
