/** Starts and stops the embedded server. It is detached, so that it can outlive the command that began it. */

import { once } from "node:events";
import { closeSync, existsSync, openSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import type pg from "pg";
import { describeError, UserError } from "../../runtime/errors.js";
import { sleep } from "../../runtime/waiting.js";
import { connect } from "../connection/postgres.js";
import type { ClusterLocation } from "./choose-build.js";
import { buildFor, clusterDir, readAccess, spawnOnCluster, writeAccess, writeOwned } from "./cluster.js";
import { freePort } from "./free-port.js";

const START_TIMEOUT_MS = 120_000;
const LOG_FILE = "server.log";
const MAX_LOG_BYTES = 10 * 1024 * 1024;

function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

function isAlive(pid: number): boolean {
  if (process.platform === "linux") return /^\d+ \(postgres\) [^Z]/.test(readOrEmpty(`/proc/${pid}/stat`));
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

interface LockFile {
  readonly pid: number;
  readonly port: number;
  readonly folder: string;
}

/** After a crash the recorded pid may be a zombie's or, after a reboot, another program's, even another Postgres's. */
function isOurServer({ pid, port, folder }: LockFile): boolean {
  if (!isAlive(pid)) return false;
  if (process.platform !== "linux") return true;
  try {
    const [workingFolder, ours] = [statSync(`/proc/${pid}/cwd`), statSync(folder)];
    return workingFolder.dev === ours.dev && workingFolder.ino === ours.ino;
  } catch {
    // Another user's working folder is hidden, in a container even from root.
    return readOrEmpty(`/proc/${pid}/cmdline`).split("\0").includes(`port=${port}`);
  }
}

function readLockFile(dataDir: string): LockFile | null {
  const folder = clusterDir(dataDir);
  const [pid, , , port] = readOrEmpty(join(folder, "postmaster.pid")).split("\n").map(Number);
  return pid && port ? { pid, port, folder } : null;
}

export function isRunning(dataDir: string): boolean {
  const lockFile = readLockFile(dataDir);
  return lockFile !== null && isOurServer(lockFile);
}

async function launch(home: ClusterLocation): Promise<{ hasExited: () => boolean }> {
  const { dataDir } = home;
  const folder = clusterDir(dataDir);
  const logPath = join(folder, LOG_FILE);
  const program = join(buildFor(home).bin, "postgres");
  // The port stays the same while it can, so that connection strings stay good.
  const port = await freePort(readAccess(dataDir).port);
  const stale = readLockFile(dataDir);
  // Postgres still refuses to start while any process of the old server is attached to its memory.
  if (stale && !isOurServer(stale)) rmSync(join(folder, "postmaster.pid"), { force: true });
  if (!existsSync(logPath) || statSync(logPath).size > MAX_LOG_BYTES) writeOwned(folder, LOG_FILE, "");
  const log = openSync(logPath, "a");
  const settings = [
    "listen_addresses=127.0.0.1",
    `port=${port}`,
    "unix_socket_directories=",
    "log_checkpoints=off",
    "log_error_verbosity=terse",
  ];
  const child = spawnOnCluster(
    program,
    folder,
    settings.flatMap((setting) => ["-c", setting]),
    {
      detached: true,
      stdio: ["ignore", log, log],
    },
  );
  closeSync(log);
  await once(child, "spawn");
  child.unref();
  return { hasExited: () => child.exitCode !== null || child.signalCode !== null };
}

const endOfLog = (dataDir: string): string =>
  readOrEmpty(join(clusterDir(dataDir), LOG_FILE))
    .trim()
    .split("\n")
    .slice(-3)
    .join("\n");

export interface Attachment {
  readonly url: string;
  readonly client: pg.Client;
}

/** Connects to the server of this folder, starting it if none runs. Rivals are settled by its lock file. */
export async function attach(home: ClusterLocation): Promise<Attachment> {
  const { dataDir } = home;
  const deadline = performance.now() + START_TIMEOUT_MS;
  let launches = 0;
  let launched: { hasExited: () => boolean } | undefined;
  let cause = "";
  while (performance.now() < deadline) {
    const running = readLockFile(dataDir);
    if (running && isOurServer(running)) {
      const access = readAccess(dataDir);
      const url = `postgres://domainpost:${access.password}@127.0.0.1:${running.port}/postgres`;
      try {
        const client = await connect(url);
        if (access.port !== running.port) writeAccess(clusterDir(dataDir), { ...access, port: running.port });
        return { url, client };
      } catch (error) {
        cause = describeError(error);
      }
    } else if (launched?.hasExited() ?? true) {
      // On a busy machine the processes of a killed server may take long to notice.
      if (launches >= 8 && !endOfLog(dataDir).includes("pre-existing shared memory block")) break;
      await sleep(Math.min(launches++, 8) * 250);
      launched = await launch(home);
    }
    await sleep(20);
  }
  const logPath = join(clusterDir(dataDir), LOG_FILE);
  throw new UserError(
    `The embedded Postgres did not start. ${cause}\nThe end of ${logPath}:\n${endOfLog(dataDir)}`,
  );
}

/** A fast shutdown: open transactions roll back, and the data is left clean. */
export async function shutDown(dataDir: string): Promise<void> {
  const running = readLockFile(dataDir);
  if (!running || !isOurServer(running)) return;
  // A signal works also when an upgrade of the system has removed the programs. Windows has no such signal.
  if (process.platform !== "win32") process.kill(running.pid, "SIGINT");
  else {
    const program = join(buildFor({ dataDir }).bin, "pg_ctl");
    await once(
      spawnOnCluster(program, clusterDir(dataDir), ["stop", "--mode=fast", "--no-wait"], {
        stdio: ["ignore", "ignore", "ignore"],
      }),
      "exit",
    );
  }
  const deadline = performance.now() + START_TIMEOUT_MS;
  while (isAlive(running.pid) && performance.now() < deadline) await sleep(10);
}
