import type { App } from "../../app/app.js";
import { findBlindSpots } from "../../app/queries/today.js";
import type { Settings } from "../../config/types.js";
import { Login } from "../../sources/imap/login.js";
import { StrayMailWatch } from "../../sources/imap/stray-mail.js";
import { describeTodayItem } from "../../words/today-items.js";
import { ENGLISH } from "../../words/words.js";
import { type Diagnosis, ok, warning } from "./diagnosis.js";

/** `reached` are the accounts whose login has just worked. */
export async function* checkBlindSpots(app: App, reached: Settings["accounts"]): AsyncGenerator<Diagnosis> {
  const { signal } = new AbortController();
  for (const account of reached) {
    const login = new Login(account, app.pool);
    const watch = new StrayMailWatch(login, app);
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
  const spots = await findBlindSpots(app);
  for (const row of spots) {
    const { title, evidence, advice } = describeTodayItem({ kind: "blind_spot", row }, ENGLISH);
    yield warning("blind spots", `${title}. ${evidence} ${advice}`);
  }
  if (spots.length === 0) yield ok("blind spots", "None is known.");
}
