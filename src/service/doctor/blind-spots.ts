import { findBlindSpots } from "../../app/queries/today.js";
import type { Settings } from "../../config/types.js";
import type { Logger } from "../../runtime/log.js";
import { Login } from "../../sources/imap/login.js";
import { StrayMailWatch } from "../../sources/imap/stray-mail.js";
import type { Database } from "../../store/database.js";
import { describeNeed } from "../../words/needs.js";
import { ENGLISH } from "../../words/words.js";
import { type Diagnosis, ok, warning } from "./diagnosis.js";

/** `reached` are the accounts whose login has just worked. */
export async function* checkBlindSpots(
  database: Database,
  settings: Settings,
  reached: Settings["accounts"],
  log: Logger,
): AsyncGenerator<Diagnosis> {
  const { signal } = new AbortController();
  for (const account of reached) {
    const login = new Login(account, database.pool);
    const watch = new StrayMailWatch(login, { database, settings, log });
    const looking = login
      .open(signal)
      .then(({ client }) => watch.startIfDue(client, signal).finally(() => client.close()));
    if (
      !(await looking.then(
        () => watch.outcome,
        () => false,
      ))
    )
      yield warning("blind spots", `The other folders of ${account.name} could not be looked through.`);
  }
  const spots = await findBlindSpots(database.pool, settings);
  for (const row of spots) {
    const { title, evidence, advice } = describeNeed({ kind: "blind_spot", row }, ENGLISH);
    yield warning("blind spots", `${title}. ${evidence} ${advice}`);
  }
  if (spots.length === 0) yield ok("blind spots", "None is known.");
}
