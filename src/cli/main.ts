#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";
import { V8_FLAGS } from "../runtime/v8-flags.js";
import { runCommand } from "./program.js";

for (const flag of V8_FLAGS) setFlagsFromString(flag);
// Later versions of Node have this. Without it, pg loads all of `fetch` only to see whether it runs on Cloudflare.
if (!("navigator" in globalThis)) Object.assign(globalThis, { navigator: { userAgent: "Node.js" } });

// Printing meets the same error, and stops the command.
process.stdout.on("error", () => {});

await runCommand(process.argv.slice(2));

// A connection to a server that has gone silent must not keep a finished command alive.
process.stdout.write("", () => process.stderr.write("", () => process.exit()));
