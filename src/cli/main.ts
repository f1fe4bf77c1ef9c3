#!/usr/bin/env node
import { CommanderError } from "commander";
import { describeError, errorCode, UsageError } from "../runtime/errors.js";
import { createProgram } from "./program.js";
import { complain } from "./terminal/output.js";

// The reader of a pipe, such as `head`, has seen enough. Printing notices that and stops the command.
process.stdout.on("error", () => {});

try {
  await (await createProgram(process.argv[2])).parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (errorCode(error) !== "EPIPE") {
    complain(
      process.env.LOG_LEVEL === "debug" && error instanceof Error
        ? (error.stack ?? "")
        : describeError(error),
    );
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}

// A connection to a server that has gone silent must not keep a finished command alive.
process.stdout.write("", () => process.stderr.write("", () => process.exit()));
