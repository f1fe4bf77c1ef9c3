import { closeAll } from "./cleanup.js";
import { makeTemplate, startPostgres } from "./postgres.js";
import { installMissing } from "./programs.js";

/** One Postgres serves the whole run, with a database for each test. No test crashes it, so it need not wait for the disk. */
export default async function setup() {
  if (!installMissing() && process.env.CI) throw new Error("In CI every test must run.");
  process.env.TEST_POSTGRES_URL = (
    await startPostgres(
      "--fsync=off",
      "--full_page_writes=off",
      "--wal_level=minimal",
      "--max_wal_senders=0",
      "--max_connections=300",
    )
  ).url;
  await makeTemplate();
  return closeAll;
}
