import { existsSync, statfsSync } from "node:fs";
import { closeAll } from "./cleanup.js";
import { makeTemplate, startPostgres } from "./postgres.js";
import { installMissing } from "./programs.js";

const IN_MEMORY = "/dev/shm";

function hasRoomInMemory() {
  const { bavail, bsize } = existsSync(IN_MEMORY) ? statfsSync(IN_MEMORY) : { bavail: 0, bsize: 0 };
  return bavail * bsize > 4 * 2 ** 30;
}

/** One Postgres serves the whole run, with a database for each test. No test crashes it, so it need not wait for the disk. */
export default async function setup() {
  if (!installMissing() && process.env.CI) throw new Error("In CI every test must run.");
  if (hasRoomInMemory()) process.env.TEST_SERVER_DIR = IN_MEMORY;
  const { url } = await startPostgres(
    "--fsync=off",
    "--full_page_writes=off",
    "--wal_level=minimal",
    "--wal_init_zero=off",
    "--max_wal_senders=0",
    "--max_connections=300",
  );
  process.env.TEST_POSTGRES_URL = url;
  await makeTemplate();
  return closeAll;
}
