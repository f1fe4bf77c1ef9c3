import type { Settings } from "../config/types.js";
import type { Dispatcher } from "../queue/dispatcher.js";
import type { Logger } from "../runtime/log.js";
import type { Database } from "../store/database.js";

/** What the service hands to the web role. */
export interface WebParts {
  readonly database: Database;
  readonly dispatcher: Pick<Dispatcher, "countJobs">;
  readonly settings: Settings;
  readonly log: Logger;
}
