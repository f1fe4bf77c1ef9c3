/** The system's programs that tests need, and installing them where that is allowed. */
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

const PROGRAMS = {
  postgres: { names: ["postgres"], packages: ["postgresql"] },
  redis: { names: ["redis-server", "valkey-server"], packages: ["redis-server"] },
  // Debian 12 has none, so it comes from conda-forge.
  valkey: { names: ["valkey-server"], packages: [] },
  pgbouncer: { names: ["pgbouncer"], packages: ["pgbouncer"] },
  dovecot: { names: ["dovecot"], packages: ["dovecot-imapd", "openssl"] },
  nginx: { names: ["nginx"], packages: ["nginx-light"] },
  script: { names: ["script"], packages: ["bsdutils"] },
  python: { names: ["python3"], packages: ["python3"] },
  promtool: { names: ["promtool"], packages: ["prometheus"] },
  // The shell is Chromium without its windows, and opens a page with a fraction of the work.
  chromium: {
    names: ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"],
    packages: ["chromium-headless-shell"],
  },
};

const CONDA_PREFIX = fileURLToPath(new URL("../../node_modules/.cache/valkey", import.meta.url));

export type Program = keyof typeof PROGRAMS;

/** Debian keeps each version of Postgres in a folder of its own, off the PATH. */
function postgresFolders(root = "/usr/lib/postgresql") {
  const versions = existsSync(root) ? readdirSync(root) : [];
  return versions.sort((a, b) => Number(b) - Number(a)).map((version) => join(root, version, "bin"));
}

export function findProgram(program: Program) {
  const path = (process.env.PATH ?? "").split(delimiter);
  const folders = [...path, "/usr/sbin", "/usr/local/sbin", ...postgresFolders(), join(CONDA_PREFIX, "bin")];
  return PROGRAMS[program].names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find(existsSync);
}

export function lacks(...programs: Program[]) {
  return programs.some((program) => !findProgram(program));
}

export function installLine(programs = Object.keys(PROGRAMS) as Program[]) {
  const packages = programs
    .filter((program) => lacks(program))
    .flatMap((program) => PROGRAMS[program].packages);
  return packages.length > 0 ? `apt-get install -y --no-install-recommends ${packages.join(" ")}` : null;
}

const succeeds = (command: string, ...args: string[]) =>
  spawnSync(command, args, { stdio: "ignore" }).status === 0;

function installValkey() {
  if (lacks("valkey"))
    succeeds("micromamba", "create", "-y", "-p", CONDA_PREFIX, "-c", "conda-forge", "valkey-server");
  if (lacks("valkey"))
    console.error("Valkey is missing. Install valkey-server, or micromamba, which then fetches it.");
  return !lacks("valkey");
}

/** Returns whether all are there afterwards. */
export function installMissing(programs?: Program[]) {
  return [installPackages(programs), programs?.includes("valkey") === false || installValkey()].every(
    Boolean,
  );
}

function installPackages(programs?: Program[]) {
  const line = installLine(programs);
  if (line === null) return true;
  const sudo = process.getuid?.() === 0 ? [] : ["sudo", "-n"];
  if (succeeds("apt-get", "--version") && (sudo.length === 0 || succeeds("sudo", "-n", "true"))) {
    console.error(`Installing what is missing, as ${sudo.length > 0 ? "sudo allows" : "root"}: ${line}`);
    const [command, ...args] = [
      ...sudo,
      "sh",
      "-c",
      `apt-get update -qq; DEBIAN_FRONTEND=noninteractive ${line} -qq`,
    ];
    spawnSync(command, args, { stdio: ["ignore", "ignore", "inherit"] });
  }
  if (installLine(programs) === null) return true;
  console.error(`Some programs are missing. Install them with: sudo ${installLine(programs)}`);
  return false;
}
