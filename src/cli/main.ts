#!/usr/bin/env node
import { runCommand } from "./program.js";

// Printing meets the same error, and stops the command.
process.stdout.on("error", () => {});

await runCommand(process.argv.slice(2));

// A connection to a server that has gone silent must not keep a finished command alive.
process.stdout.write("", () => process.stderr.write("", () => process.exit()));
