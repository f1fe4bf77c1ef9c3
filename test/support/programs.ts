/** The system's programs that tests need, and installing them where that is allowed. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const PROGRAMS = {
  redis: { names: ["redis-server", "valkey-server"], packages: ["redis-server"] },
  dovecot: { names: ["dovecot"], packages: ["dovecot-imapd", "openssl"] },
  nginx: { names: ["nginx"], packages: ["nginx-light"] },
  script: { names: ["script"], packages: ["bsdutils"] },
  promtool: { names: ["promtool"], packages: ["prometheus"] },
  chromium: { names: ["chromium", "chromium-browser", "google-chrome"], packages: ["chromium"] },
};

export type Program = keyof typeof PROGRAMS;

export function findProgram(program: Program) {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/usr/local/sbin"];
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

/** Returns whether all are there afterwards. */
export function installMissing(programs?: Program[]) {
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
