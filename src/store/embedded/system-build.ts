/** Finds the Postgres that the system has installed. */
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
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

/** The active conda environment, and all that conda and micromamba have made for this user. */
function condaFolders(): string[] {
  const { CONDA_PREFIX, MAMBA_ROOT_PREFIX } = process.env;
  const list = join(homedir(), ".conda", "environments.txt");
  const listed = existsSync(list) ? readFileSync(list, "utf8").split(/\r?\n/) : [];
  const roots = [
    MAMBA_ROOT_PREFIX,
    join(homedir(), "micromamba"),
    join(homedir(), ".local", "share", "mamba"),
  ];
  const named = roots.flatMap((root) => {
    const envs = root && join(root, "envs");
    return envs && existsSync(envs) ? readdirSync(envs).map((name) => join(envs, name)) : [];
  });
  return [CONDA_PREFIX ?? "", ...named, ...listed].filter(isAbsolute).map((prefix) => join(prefix, "bin"));
}

/** The newest first, and a conda environment's after the system's own, since it is removed more lightly. */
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
  return [[...onPath, ...versioned], condaFolders()].flatMap((bins) =>
    [...new Set(bins)].flatMap((bin) => buildIn(bin) ?? []).sort((a, b) => b.major - a.major),
  );
}
