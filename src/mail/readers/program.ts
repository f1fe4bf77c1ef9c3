import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { UserError } from "../../runtime/errors.js";

const WAYS_TO_THE_PACKAGE = [
  () => fileURLToPath(new URL("../../..", import.meta.url)),
  // A bundler has moved this code, but the package may still be installed where the bundle runs.
  () => dirname(createRequire(resolve(process.argv[1] ?? "index.js")).resolve("domainpost/package.json")),
];

/** The compiled program that a reader runs, also when this file is run from the source. */
export function findProgram(path = "dist/mail/readers/process.js"): string {
  for (const findPackage of WAYS_TO_THE_PACKAGE)
    try {
      const program = join(findPackage(), path);
      if (existsSync(program)) return program;
    } catch {}
  throw new UserError(
    `Domainpost reads mail in a process of its own, and cannot find ${path} for that. If your program is bundled, leave the package out of the bundle (esbuild: --external:domainpost) and install it beside it.`,
  );
}
