import { z } from "zod";
import { hasPrunedAfter, readWhen, selectNotifications } from "../../app/queries/notifications.js";
import type { Notification, NotificationType } from "../../state/notifications.js";
import { NOTIFICATION_TYPES } from "../../state/notifications.js";
import type { TokenScope } from "../../state/rows.js";
import { errorText } from "../../words/refusals.js";
import { HttpError } from "../errors.js";
import { get, type Routes } from "../route.js";
import * as schemas from "../schemas.js";

const TRACKED_TYPES = NOTIFICATION_TYPES.filter((type) => type.startsWith("tracked."));

function typesFor(
  scope: TokenScope | null,
  asked: NotificationType[] | undefined,
): NotificationType[] | undefined {
  if (scope === null) return asked;
  if (asked?.some((type) => !TRACKED_TYPES.includes(type)))
    throw new HttpError(403, errorText("outOfScope", scope));
  return asked ?? TRACKED_TYPES;
}

export const EVENT_ROUTES: Routes = [
  get("/events", {
    summary: "List notifications, oldest first",
    query: {
      type: schemas.anyOf(NOTIFICATION_TYPES),
      after: z.coerce.number().int().min(0).default(0).describe("A cursor"),
      limit: schemas.limit,
      wait: schemas.wait.describe("While there are none, wait for up to so many seconds"),
    },
    response: z.object({
      items: z.array(schemas.notification),
      next: z.string().nullable().describe("Pass as `after` for the next page. Null on the last."),
      missed: z.boolean().describe("Some that came after the cursor are no longer kept"),
    }),
    async answer({ app, query: { type, after, limit, wait } }) {
      const filter = { types: typesFor(app.scope, type), after, limit: limit + 1 };
      const read = async (): Promise<[Notification[], boolean]> => [
        await selectNotifications(app, filter),
        await hasPrunedAfter(app, filter),
      ];
      const [rows, missed] = await readWhen(app, wait, read, ([found, isLate]) => isLate || found.length > 0);
      return { ...schemas.pageFrom(rows, limit, ({ cursor }) => cursor), missed };
    },
  }),
];
