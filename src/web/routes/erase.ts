import { z } from "zod";
import { erase } from "../../app/actions/erase.js";
import { NotFoundError } from "../../runtime/errors.js";
import { erasePage, nothingLeftPage } from "../pages/erase.js";
import { actionRoutes, type Form, form, page, type Routes } from "../route.js";

const count = z.int();

export const ERASE_ROUTES: Routes = [
  actionRoutes("/erase", erase, {
    summary: "Say what is stored about a domain, a contact or a mail, and with `yes` erase it for good",
    response: z.object({
      subject: z.string(),
      counts: z.object({ mails: count, events: count, notifications: count, tracked: count }),
      shared: count,
      left: z.array(z.string()),
      isInUse: z.boolean(),
      isErased: z.boolean(),
    }),
  }),
  page("/erase", async ({ app, query, words }) =>
    erasePage(await erase(app, { subject: (query as Form).subject ?? "" }), words),
  ),
  form("/erase", async ({ app, body: { subject = "" }, words }) => {
    try {
      return erasePage(await erase(app, { subject, yes: true }), words);
    } catch (error) {
      // The page was reloaded, or a colleague was quicker.
      if (error instanceof NotFoundError) return nothingLeftPage(subject, words);
      throw error;
    }
  }),
];
