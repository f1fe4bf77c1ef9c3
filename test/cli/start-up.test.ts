import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempDir } from "../support/cleanup.js";
import { commandLine, ROOT } from "../support/cli.js";

/** V8's coverage report names every script that the process loaded. */
async function loadedBy(args: string[]) {
  const folder = tempDir();
  await commandLine({ NODE_V8_COVERAGE: folder }).ok(args);
  return readdirSync(folder).flatMap((file) =>
    JSON.parse(readFileSync(join(folder, file), "utf8")).result.map(({ url }) => url),
  );
}

test.each([[["--help"]], [["payments", "--help"]], [["parse", `${ROOT}test/mail/cases/with-pdf.eml`]]])(
  "%j loads no database or queue code",
  async (args) => {
    const loaded = await loadedBy(args);
    expect(loaded).toContainEqual(expect.stringContaining("dist/cli/program.js"));
    expect(
      loaded.filter((url) => /dist\/(?:store|queue)\/|node_modules\/(?:pg|bullmq|ioredis)/.test(url)),
    ).toEqual([]);
  },
);
