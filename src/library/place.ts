import type { Settings } from "../config/types.js";
import { UsageError } from "../runtime/errors.js";
import { hasCluster } from "../store/embedded/cluster.js";

export type Place = Pick<Settings, "databaseUrl" | "redisUrl" | "dataDir">;

/** Redis alone would make an empty database of this program's own, where nothing ever happens. */
export function refuseLoneRedis({ databaseUrl, redisUrl, dataDir }: Place): void {
  if (redisUrl && !databaseUrl && !(dataDir && hasCluster(dataDir)))
    throw new UsageError(
      "REDIS_URL is set, but DATABASE_URL is not, and DATA_DIR holds no database. Notifications come from the service's Postgres, so set DATABASE_URL, or DATA_DIR, as the service has it.",
    );
}
