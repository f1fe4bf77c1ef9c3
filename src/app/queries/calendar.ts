/** The keys of calendar links. Each user's is made from the shared one, and ends with that or with the user. */
import { createHmac } from "node:crypto";
import { selectInstallation } from "../../store/installation.js";
import { isUser, selectUserId } from "../../store/people/users.js";
import type { App, Caller } from "../app.js";
import { isSameSecret } from "../authenticator.js";

async function keyOf({ pool }: App, userId: string | number | undefined): Promise<string> {
  const { calendarKey } = await selectInstallation(pool);
  return userId === undefined
    ? calendarKey
    : `${userId}.${createHmac("sha256", calendarKey).update(`${userId}`).digest("base64url")}`;
}

export const calendarKey = async (caller: Caller): Promise<string> =>
  keyOf(caller, await selectUserId(caller.pool, caller.actor));

export async function opensCalendar(app: App, key: string): Promise<boolean> {
  const userId = /^(\d{1,9})\./.exec(key)?.[1];
  return isSameSecret(key, await keyOf(app, userId)) && (userId === undefined || isUser(app.pool, userId));
}
