import type { Settings } from "../config/types.js";
import type { Backend } from "../queue/backend.js";
import type { Dispatcher } from "../queue/dispatcher.js";
import type { Registries } from "../registry/registries.js";
import type { Logger } from "../runtime/log.js";
import type { Listener } from "../store/connection/listener.js";
import type { Database } from "../store/database.js";

/** Domainpost once it has started: its database, and the settings that it goes by. */
export interface App extends Database {
  readonly settings: Settings;
  readonly log: Logger;
  readonly registries: Registries;
  /** False while this instance has yet to read what came to its folders when it was away. */
  isCaughtUp(): boolean;
}

/** The app as one person or program uses it. */
export interface Caller extends App {
  /** Who is recorded as having acted. */
  readonly actor: string;
  readonly onProgress?: (done: number, total: number) => void;
  /** Called if an outside server's turn must be waited for. */
  readonly onWait?: () => void;
  /** Takes the file that an action makes. If it throws, the action is taken back. */
  readonly saveFile?: (file: Buffer) => Promise<void>;
}

/** The app with its queue of mail, as the service and `import` both use it. */
export interface Pipeline extends App {
  readonly backend: Backend;
  readonly listener: Listener;
  readonly dispatcher: Dispatcher;
}
