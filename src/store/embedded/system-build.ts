/** Finds the Postgres that the system has installed. */
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, realpathSync } from "node:fs";
import { delimiter, dirname, isAbsolute, join } from "node:path";
import { isOpenToAll, isRoot } from "./binaries.js";

export interface Build {
  /** The folder with `postgres` and `initdb`. */
  readonly bin: string;
  readonly major: number;
  /** It is the npm package's. */
  readonly isPackaged: boolean;
}

/** Debian, Red Hat and Homebrew keep each version in a folder of its own, off the PATH. */
const VERSIONED = [
  ["/usr/lib/postgresql", ""],
  ["/usr", "pgsql-"],
  ["/opt/homebrew/opt", "postgresql@"],
  ["/usr/local/opt", "postgresql@"],
] as const;

const programIn = (bin: string, name: string): string =>
  join(bin, process.platform === "win32" ? `${name}.exe` : name);

/** Undefined unless the folder has a server that can be run. Root runs it as another user, who must reach it. */
export function buildIn(bin: string, isPackaged = false): Build | undefined {
  if (!["postgres", "initdb"].every((name) => existsSync(programIn(bin, name)))) return undefined;
  if (isRoot() && !isOpenToAll(bin)) return undefined;
  const { stdout } = spawnSync(programIn(bin, "postgres"), ["--version"], {
    encoding: "utf8",
    timeout: 30_000,
  });
  const major = Number(/\) (\d+)/.exec(stdout ?? "")?.[1]);
  return major ? { bin, major, isPackaged } : undefined;
}

/** The newest first. */
export function systemBuilds(): Build[] {
  const onPath = (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => programIn(folder, "postgres"))
    .filter((program) => isAbsolute(program) && existsSync(program))
    .map((program) => dirname(realpathSync(program)));
  const versioned = VERSIONED.filter(([root]) => existsSync(root)).flatMap(([root, start]) =>
    readdirSync(root)
      .filter((name) => name.startsWith(start))
      .map((name) => join(root, name, "bin")),
  );
  return [...new Set([...onPath, ...versioned])]
    .flatMap((bin) => buildIn(bin) ?? [])
    .sort((a, b) => b.major - a.major);
}
