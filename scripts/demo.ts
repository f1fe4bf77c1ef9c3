/** Serves the mails in samples/ over IMAP and runs the real service on them. `--serve` keeps the dashboard open,
 * and `--large` takes 2,000 domains instead. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import hoodiecrow from "hoodiecrow-imap";
import { addDays, DAY_MS, pragueDay } from "../src/protocol/calendar.js";
import { isRunning, shutDown } from "../src/store/embedded/server.js";
import { startChannel } from "../test/support/channels.js";
import { closeAll } from "../test/support/cleanup.js";
import { startRegistry } from "../test/support/registry.js";
import { largePortfolio } from "./large-portfolio.js";

const SAMPLES = new URL("../samples/", import.meta.url);
const MAIN = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
/** The day on which the samples' story is current. */
const SAMPLES_TODAY = "2026-03-20";

/** Moves a sample's dates so that its story is current today. */
function broughtUpToDate(raw: string): string {
  const days = (Date.parse(pragueDay(Date.now())) - Date.parse(SAMPLES_TODAY)) / DAY_MS;
  return raw
    .replace(
      /^Date: (.*)/m,
      (_, date: string) => `Date: ${new Date(Date.parse(date) + days * DAY_MS).toUTCString()}`,
    )
    .replace(/(?<=[| ])(\d+)\.(\d+)\.(\d{4})$/gm, (_, d: string, m: string, y: string) => {
      const day = addDays(`${y}-${m.padStart(2, "0")}-${d.padStart(2, "0")}`, days);
      return day.split("-").map(Number).reverse().join(".");
    });
}

const { values } = parseArgs({ options: { serve: { type: "boolean" }, large: { type: "boolean" } } });
const large = values.large ? largePortfolio() : undefined;
const messages = (large ? [] : readdirSync(SAMPLES)).map((name) => ({
  raw: broughtUpToDate(readFileSync(new URL(name, SAMPLES), "latin1")),
}));
const imap = hoodiecrow({ plugins: ["IDLE"], storage: { INBOX: { messages } } });
await once(imap.server.listen(0, "127.0.0.1"), "listening");

const registry = await startRegistry(
  large?.names ?? {
    "kavarna-priklad.cz": 9,
    "pekarna-vzor.cz": 355,
    "atelier-vzor.cz": 140,
    "penzion-ukazka.cz": -6,
    "sklep-vzor.cz": 14,
    "mlyn-ukazka.cz": 18,
    "statek-vzor.eu": 20,
    "vinarstvi-priklad.cz": 230,
  },
);
const chat = await startChannel("slack");

// An empty working folder and environment keep a real .env or DATABASE_URL out of the demo.
const folder = mkdtempSync(join(tmpdir(), "domainpost-demo-"));
const env = {
  PATH: process.env.PATH,
  DATA_DIR: folder,
  IMAP_URL: `imap://testuser:testpass@127.0.0.1:${imap.server.address().port}/INBOX`,
  HTTP_LISTEN: process.env.HTTP_LISTEN,
  // The example account of the IBAN registry, not the registrar's.
  PAYEE_ACCOUNT: "19-2000145399/0800",
  PAYER_ACCOUNT: "2000145399/2010",
  ISAVAIL_SERVER: "127.0.0.1:9",
  DIGEST_AT: "off",
  ...registry.settings,
  ...chat.settings,
};
writeFileSync(join(folder, "domains.txt"), large?.list ?? Object.keys(registry.names).join("\n"));

let running: ReturnType<typeof spawn> | undefined;
let isStopped = false;
for (const signal of ["SIGINT", "SIGTERM"] as const) {
  process.on(signal, () => {
    isStopped = true;
    running?.kill(signal);
  });
}

async function domainpost(title: string | null, command: string, logLevel = "error"): Promise<void> {
  if (isStopped) return;
  if (title) console.log(`\n${title}\n$ domainpost ${command}`);
  running = spawn(process.execPath, [MAIN, ...command.split(" ")], {
    cwd: folder,
    env: { ...env, LOG_LEVEL: logLevel },
    stdio: title ? "inherit" : ["ignore", "ignore", "pipe"],
  });
  const [[status], errors] = await Promise.all([
    once(running, "exit"),
    running.stderr ? text(running.stderr) : "",
  ]);
  if (status !== 0 && !isStopped) throw new Error(`domainpost ${command} failed. ${errors}`);
}

async function tellLargeStory(mails: Buffer[]): Promise<void> {
  writeFileSync(
    join(folder, "years.mbox"),
    Buffer.concat(mails.flatMap((raw) => [Buffer.from("From \n"), raw])),
  );
  await domainpost(`Importing ${mails.length} invented mails`, "import years.mbox");
  await domainpost("Adding customers and expiries from a list", "domains import domains.txt");
  console.log("\nAsking a local stand-in for the registries…");
  await domainpost(null, "domains refresh");
  await domainpost("What needs a person", "today");
}

async function tellSmallStory(): Promise<void> {
  await domainpost(`Reading ${messages.length} invented mails from a local IMAP server`, "run --once");
  await domainpost("Adding domains that no mail names", "domains import domains.txt");
  await domainpost("Asking a local stand-in for the registry", "domains refresh");
  await domainpost("To pay", "payments --status open");
  await domainpost("Read from mail without machine lines, to be confirmed", "payments proposed");
  await domainpost("Settled by the registrar's report", "payments --status fulfilled");
  await domainpost("Awaiting confirmation", "processes --status pending");
  await domainpost("Failed", "processes --status failed");
  await domainpost("Held as forged", "quarantine");
  await domainpost("One domain's story", "show pekarna-vzor.cz");
}

try {
  // Keeps the database up from one command to the next.
  await domainpost(null, "db-url");
  await (large ? tellLargeStory(large.mails) : tellSmallStory());
  await domainpost("The digest, as a local stand-in for Slack gets it", "today --send");
  console.log(`\n${chat.texts.at(-1) ?? ""}`);
  if (values.serve)
    await domainpost("Serving the dashboard until Ctrl-C. Do not pay its QR codes.", "run", "info");
  else console.log(`\nTo see it in the dashboard: npm run demo -- --serve${large ? " --large" : ""}`);
} finally {
  if (isRunning(folder)) await shutDown(folder);
  rmSync(folder, { recursive: true, force: true });
  imap.server.close();
  await closeAll();
}
// If a connection drops during IDLE, the IMAP server leaves a timer of 30 minutes behind.
process.exit();
