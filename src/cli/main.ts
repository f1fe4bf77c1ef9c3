#!/usr/bin/env node
import { runCommand } from "./program.js";

// The reader of a pipe, such as `head`, has seen enough. Printing notices that and stops the command.
process.stdout.on("error", () => {});

await runCommand(process.argv.slice(2));

// A connection to a server that has gone silent must not keep a finished command alive.
process.stdout.write("", () => process.stderr.write("", () => process.exit()));
