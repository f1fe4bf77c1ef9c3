import type { Settings } from "../config/types.js";
import type { Logger } from "../runtime/log.js";
import type { NotificationType } from "../state/notifications.js";

export interface SubscribeOptions<Type extends NotificationType> {
  /** Each name is sent every notification. Instances with one name share them, and must share `types`. */
  readonly name: string;
  /** All types if left out. */
  readonly types?: readonly Type[];
  /** For a name not seen before: `true` starts from the oldest notification kept, a number after that cursor. */
  readonly replay?: boolean | number;
  /** Also deliver notifications about long-past mail. */
  readonly historical?: boolean;
  /** How many notifications the handler is given at once. The default is 1. */
  readonly concurrency?: number;
  /** A handler that has not returned by then has failed, so that the next notifications go on. The default is 600. */
  readonly timeoutSeconds?: number;
  /** The default is `loadSettings()`, which reads `DATABASE_URL`, `REDIS_URL` and `DATA_DIR`. */
  readonly settings?: Pick<Settings, "databaseUrl" | "redisUrl" | "dataDir">;
  readonly log?: Logger;
}

export interface Subscription {
  /** Lets the handler finish and disconnects. What comes afterwards is kept for the next start. */
  close(): Promise<void>;
}
