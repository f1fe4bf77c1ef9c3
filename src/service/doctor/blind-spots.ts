import type { Settings } from "../../config/types.js";
import type { Logger } from "../../runtime/log.js";
import { Login } from "../../sources/imap/login.js";
import { lookForStrayMail } from "../../sources/imap/stray-mail.js";
import type { Database } from "../../store/connection/database.js";
import { findBlindSpots } from "../../store/today/find-today.js";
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
  for (const account of reached)
    if (
      !(await lookForStrayMail(
        new Login(account, database.pool),
        { database, settings, log },
        new AbortController().signal,
      ))
    )
      yield warning("blind spots", `The other folders of ${account.name} could not be looked through.`);
  const spots = await findBlindSpots(database.pool, settings);
  for (const row of spots) {
    const { title, evidence, advice } = describeNeed({ kind: "blind_spot", row }, ENGLISH);
    yield warning("blind spots", `${title}. ${evidence} ${advice}`);
  }
  if (spots.length === 0) yield ok("blind spots", "None is known.");
}
