import { defineConfig } from "vitest/config";
import { SkipReporter } from "./test/support/skip-reporter.js";
import { SlowFirst } from "./test/support/slow-first.js";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    setupFiles: "test/support/each-file.ts",
    // Node loads the build itself, as it does for a user.
    server: { deps: { external: [/\/dist\//] } },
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
