/** A shop may make hundreds of calls at once. Those that overlap share their connections, and the last closes them. */
import type { Caller } from "../app/app.js";
import { OutcomeWaiter } from "../app/queries/requests.js";
import { start } from "../app/start.js";
import { loadSettings } from "../config/settings.js";
import type { Settings } from "../config/types.js";
import { createLogger } from "../runtime/log.js";
import { type Place, refuseLoneRedis } from "./place.js";

interface Shared {
  readonly app: Caller;
  readonly outcomes: OutcomeWaiter;
}

const open = new Map<string, { readonly shared: Promise<Shared>; users: number }>();

async function share(given: Place): Promise<Shared> {
  refuseLoneRedis(given);
  const settings = "policy" in given ? (given as Settings) : { ...loadSettings({}), ...given };
  const app = { ...(await start(settings, createLogger("warn"), { neverUpgrades: true })), actor: "program" };
  return { app, outcomes: new OutcomeWaiter(app) };
}

export async function withSharedApp<Result>(
  given: Place | undefined,
  work: (shared: Shared) => Promise<Result>,
): Promise<Result> {
  const settings = given ?? loadSettings();
  const place = settings.databaseUrl ?? settings.dataDir;
  const entry = open.get(place) ?? { shared: share(settings), users: 0 };
  open.set(place, entry);
  entry.users++;
  try {
    return await work(await entry.shared);
  } finally {
    if (--entry.users === 0 && open.delete(place))
      await entry.shared.then(
        ({ app }) => app.close(),
        () => {},
      );
  }
}
