import { expect, test } from "vitest";
import { startScript } from "../support/cli.js";
import { lacks } from "../support/programs.js";

test.skipIf(lacks("dovecot", "redis"))(
  "a short chaos run, with each kind of fault, ends in the calm run's rows",
  { timeout: 900_000 },
  async () => {
    const { code, stdout, stderr } = await startScript("chaos/main", ["--mails", "1000", "--faults", "24"])
      .exited;
    expect({ code, stdout }, stderr).toEqual({
      code: 0,
      stdout: expect.stringContaining("equal the calm run's"),
    });
  },
);
