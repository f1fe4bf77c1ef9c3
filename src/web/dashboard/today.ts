import { z } from "zod";
import { bringBack, putAside } from "../../app/actions/today.js";
import { findToday } from "../../app/queries/today.js";
import { addDays, pragueDay } from "../../protocol/calendar.js";
import { listMailboxes } from "../../store/mailboxes/folders.js";
import { todayPage } from "../pages/today.js";
import type { ApiContext } from "../route.js";
import type { Site } from "../site.js";

const VIEW = z.object({
  group: z.string().max(100).optional(),
  open: z.string().max(100).optional(),
  aside: z.string().optional(),
});
const SHOWN = { folded: 10, whole: 200 };
const SNOOZE_DAYS = 7;

export function addTodayPage(site: Site, { pool, settings }: ApiContext): void {
  site.page("/", async ({ query }, words) => {
    const { group, open, aside } = VIEW.parse(query);
    const isPutAside = aside !== undefined;
    const [today, mailboxes] = await Promise.all([
      findToday(pool, settings, {
        shown: group || isPutAside ? SHOWN.whole : SHOWN.folded,
        only: group,
        isPutAside,
      }),
      listMailboxes(pool),
    ]);
    return todayPage(
      today,
      { mailboxes, alertSeconds: settings.deadlines.mailboxAlertSeconds },
      { group, open, isPutAside },
      words,
    );
  });
  site.action("/today/:id/snooze", ({ id, form, by }) => {
    const until = z.iso
      .date()
      .default(addDays(pragueDay(Date.now()), SNOOZE_DAYS))
      .parse(form.until);
    return putAside(pool, id, until, by, settings).then(() => "/");
  });
  site.action("/today/:id/dismiss", ({ id, by }) => putAside(pool, id, null, by, settings).then(() => "/"));
  site.action("/today/:id/undo", ({ id, by }) => bringBack(pool, id, by, settings).then(() => "/"));
}
