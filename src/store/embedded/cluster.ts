/** The embedded server's folder: creating it, and running Postgres's programs in it. */

import { type ChildProcess, execFileSync, type IOType, type SpawnOptions, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import {
  chmodSync,
  chownSync,
  closeSync,
  existsSync,
  lchownSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { UserError } from "../../runtime/errors.js";
import { isRoot } from "./binaries.js";
import { buildForNewFolder, buildForVersion, type ClusterLocation } from "./choose-build.js";
import { freePort } from "./free-port.js";
import type { Build } from "./system-build.js";

export interface Access {
  readonly password: string;
  readonly port: number;
  /** The folder of the system's programs that made it. Without one, the npm package did. */
  readonly madeWith?: string | undefined;
}

const ACCESS_FILE = "domainpost.json";

export function clusterDir(dataDir: string): string {
  return join(dataDir, "postgres");
}

export const hasCluster = (dataDir: string): boolean => existsSync(join(clusterDir(dataDir), "PG_VERSION"));

export function readAccess(dataDir: string): Access {
  return JSON.parse(readFileSync(join(clusterDir(dataDir), ACCESS_FILE), "utf8")) as Access;
}

export function buildFor(home: ClusterLocation): Build {
  const major = Number(readFileSync(join(clusterDir(home.dataDir), "PG_VERSION"), "utf8"));
  return buildForVersion(home, major, readAccess(home.dataDir).madeWith);
}

/** Writes a private file that belongs to the folder's owner, also when root writes it. */
export function writeOwned(folder: string, name: string, content: string): void {
  const draft = join(folder, `${name}.${process.pid}`);
  rmSync(draft, { force: true });
  writeFileSync(draft, content, { mode: 0o600, flag: "wx", flush: true });
  if (isRoot()) chownSync(draft, statSync(folder).uid, statSync(folder).gid);
  renameSync(draft, join(folder, name));
}

export function writeAccess(folder: string, access: Access): void {
  writeOwned(folder, ACCESS_FILE, JSON.stringify(access));
}

/**
 * Starts a Postgres program on the cluster in `folder`. Postgres refuses root, so root runs it as the
 * folder's owner. That user may be unable to pass through the folders above, such as /root; on Linux it
 * reaches the cluster through a descriptor that it is handed instead, and no permission is loosened.
 */
export function spawnOnCluster(
  program: string,
  folder: string,
  args: readonly string[],
  { stdio, ...options }: SpawnOptions & { stdio: (IOType | number)[] },
): ChildProcess {
  const { uid, gid } = statSync(folder);
  const handed = isRoot() && process.platform === "linux" ? [openSync(folder, "r")] : [];
  const env = { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, LC_ALL: "C", TZ: "UTC" };
  try {
    return spawn(program, ["-D", handed.length > 0 ? `/proc/self/fd/${stdio.length}` : folder, ...args], {
      ...options,
      stdio: [...stdio, ...handed],
      // Up to version 15, Postgres must be able to enter its working folder again by name.
      cwd: handed.length > 0 ? "/" : folder,
      env,
      ...(isRoot() && { uid, gid }),
    });
  } finally {
    for (const descriptor of handed) closeSync(descriptor);
  }
}

export async function initdb(bin: string, folder: string, password: string): Promise<void> {
  // initdb reads the password from a file, which must lie outside the cluster's still empty folder.
  const outside = mkdtempSync(join(isRoot() ? "/tmp" : tmpdir(), "domainpost-"));
  try {
    if (isRoot()) chownSync(outside, statSync(folder).uid, statSync(folder).gid);
    writeOwned(outside, "password", password);
    const args = [
      "--username=domainpost",
      "--auth=scram-sha-256",
      "--encoding=UTF8",
      "--locale=C",
      `--pwfile=${join(outside, "password")}`,
    ];
    const child = spawnOnCluster(join(bin, "initdb"), folder, args, { stdio: ["ignore", "ignore", "pipe"] });
    const [errors, [status]] = await Promise.all([
      child.stderr ? text(child.stderr) : "",
      once(child, "exit"),
    ]);
    if (status !== 0)
      throw new UserError(`The embedded Postgres could not be set up in DATA_DIR: ${errors.trim()}`);
  } finally {
    rmSync(outside, { recursive: true, force: true });
  }
}

export function ownerForRoot(dataDir: string): { uid: number; gid: number } {
  if (statSync(dataDir).uid !== 0) return statSync(dataDir);
  const idOf = (flag: string, user: string): number =>
    Number(execFileSync("id", [flag, user], { stdio: "pipe" }));
  try {
    return { uid: idOf("-u", "postgres"), gid: idOf("-g", "postgres") };
  } catch {
    return { uid: idOf("-u", "nobody"), gid: idOf("-g", "nobody") };
  }
}

/** A backup that root has copied into place is root's and may be open to others, and Postgres refuses both. */
function adopt(dataDir: string): void {
  const folder = clusterDir(dataDir);
  const { uid, mode } = statSync(folder);
  if ((mode & 0o027) !== 0) chmodSync(folder, 0o700);
  if (!isRoot() || uid !== 0) return;
  const owner = ownerForRoot(dataDir);
  for (const entry of [...readdirSync(folder, { recursive: true, encoding: "utf8" }), ""])
    lchownSync(join(folder, entry), owner.uid, owner.gid);
}

/** Builds the cluster aside and moves it into place, so that a crash or a rival leaves no half of one. */
export async function ensureCluster(home: ClusterLocation): Promise<void> {
  const { dataDir } = home;
  if (hasCluster(dataDir)) return adopt(dataDir);
  const { bin, isPackaged } = buildForNewFolder(home);
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  const draft = mkdtempSync(`${clusterDir(dataDir)}.new-`);
  try {
    if (isRoot()) {
      const { uid, gid } = ownerForRoot(dataDir);
      chownSync(draft, uid, gid);
    }
    const password = randomBytes(24).toString("hex");
    await initdb(bin, draft, password);
    writeAccess(draft, { password, port: await freePort(), madeWith: isPackaged ? undefined : bin });
    renameSync(draft, clusterDir(dataDir));
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!hasCluster(dataDir)) throw error;
  }
}
