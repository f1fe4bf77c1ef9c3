import { readdirSync, readFileSync } from "node:fs";
import { defineConfig } from "vitest/config";
import full from "./vitest.config.js";

/** A test file needs a server, or a build, exactly when it imports one of these. */
const NEEDS_MORE = /support\/(?:browser|cli|dovecot|postgres|redis|stack|store|web)\.js/;

const include = readdirSync("test", { recursive: true, encoding: "utf8" })
  .map((path) => `test/${path}`)
  .filter(
    (path) =>
      path.endsWith(".test.ts") &&
      !path.startsWith("test/slow/") &&
      !NEEDS_MORE.test(readFileSync(path, "utf8")),
  );

export default defineConfig({ ...full, test: { ...full.test, include, globalSetup: [] } });
