import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { V8_FLAGS } from "./src/runtime/v8-flags.js";
import { SkipReporter } from "./test/support/skip-reporter.js";
import { SlowFirst } from "./test/support/slow-first.js";

export default defineConfig({
  // Tests import from src/ and get the build, which Node then loads once for each worker, as it does for a user.
  resolve: {
    alias: [{ find: /^(?:\.\.\/)+src\//, replacement: fileURLToPath(new URL("dist/", import.meta.url)) }],
  },
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    setupFiles: "test/support/each-file.ts",
    server: { deps: { external: [/\/dist\//] } },
    isolate: false,
    execArgv: [...V8_FLAGS, "--max-semi-space-size=64"],
    reporters: ["default", new SkipReporter()],
    // Generous, because a limit here only ends a test that hangs. Speed is measured in bench/.
    testTimeout: 180_000,
    hookTimeout: 120_000,
    // Most tests spend their time waiting for a server.
    maxWorkers: 4,
    sequence: { sequencer: SlowFirst },
    expect: { requireAssertions: true, poll: { timeout: 90_000, interval: 100 } },
  },
});
