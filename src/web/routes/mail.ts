/** Held and stored mail, the folders that it comes from, and the notifications that come of it. */

import { z } from "zod";
import { dismissMail, purgeMail, releaseMail, undoRelease } from "../../app/actions/mail.js";
import { sendTestNotification } from "../../app/actions/subscribers.js";
import { activityAbout } from "../../app/queries/activity.js";
import { listMailboxes } from "../../app/queries/health.js";
import {
  affectedBills,
  previewRelease,
  selectHeldMail,
  selectPutAway,
  showAttachment,
  showMail,
} from "../../app/queries/mail.js";
import { showReading } from "../../app/queries/money/bills.js";
import type { OrderedBill } from "../../state/money/orders.js";
import { warnOfStake } from "../../words/orders.js";
import { ENGLISH } from "../../words/words.js";
import { mailPage } from "../pages/mail.js";
import { questionPage } from "../pages/question.js";
import { mailRow } from "../pages/rows.js";
import { actionRoutes, type Form, get, type PageContext, page, type Routes } from "../route.js";
import * as schemas from "../schemas.js";
import { ownPath } from "../site.js";
import { listRoute } from "./status-list.js";

const ON_MAIL = {
  response: schemas.mail,
  answer: (_: unknown, { app, id }: Pick<PageContext, "app" | "id">) => showMail(app, id),
};
const toMail = (_: unknown, id: string): string => `/mail/${id}`;
const ATTACHMENT = z.object({
  number: z.coerce.number().int().min(1).describe("As in the mail's `attachments`"),
});
const purged = z.object({ purged: z.array(z.string()) });

export const MAIL_ROUTES: Routes = [
  get("/quarantine", {
    summary: "List held mail, newest first",
    query: { dismissed: z.stringbool().optional(), ...schemas.paging },
    response: schemas.pageOf(schemas.quarantinedMail),
    answer: ({ app, query }) => selectHeldMail(app, query),
  }),
  listRoute(
    { name: "quarantine", tabs: ["held", "dismissed", "released"], toRow: mailRow, whenEmpty: "noHeldMail" },
    (app, { status: [how] = [], ...paging }) =>
      how ? selectPutAway(app, how, paging) : selectHeldMail(app, paging),
  ),
  get("/messages/{id}", {
    summary: "One stored mail, with its text",
    response: schemas.mail,
    answer: ({ app, id }) => showMail(app, id),
  }),
  page("/mail/:id", async ({ app, id, query, words }) => {
    const mail = await showMail(app, id);
    const preview = mail.status === "quarantined" ? await previewRelease(app, id) : undefined;
    const atStake = mail.releasedAt ? await affectedBills(app, id) : [];
    return mailPage(
      {
        ...mail,
        atStake,
        activity: await activityAbout(app, id),
        ...(await showReading(app, id)),
        currency: app.settings.currency,
      },
      preview?.release,
      ownPath((query as Form).back),
      words,
    );
  }),
  get("/messages/{id}/attachment", {
    summary: "One file that came with a mail",
    query: ATTACHMENT.shape,
    response: schemas.attachment.extend({ content: z.base64() }),
    answer: ({ app, id, query }) => showAttachment(app, id, query.number),
  }),
  // Whatever it claims to be, a browser is only to save it.
  page("/mail/:id/attachment", async ({ app, id, query }) => {
    const { name, content } = await showAttachment(app, id, ATTACHMENT.parse(query).number);
    return { name, type: "application/octet-stream", content: Buffer.from(content, "base64") };
  }),
  page("/mail/:id/purge", async ({ app, id, words }) => {
    const { subject } = await showMail(app, id);
    const { purgeQuestion: title, purgeLead: lead } = words.done;
    return questionPage(
      {
        title,
        lead,
        names: [subject ?? words.mail.noSubject],
        action: `/mail/${id}/purge`,
        fields: {},
        cancel: `/mail/${id}`,
      },
      words,
    );
  }),
  get("/quarantine/{id}/preview", {
    summary: "What releasing a held mail would accept",
    response: schemas.release,
    answer: async ({ app, id }) => (await previewRelease(app, id)).release,
  }),
  actionRoutes("/quarantine/{id}/release", releaseMail, {
    ...ON_MAIL,
    summary: "Accept a held mail",
    // Other fields are ignored, as a whole body once was.
    body: releaseMail.input.omit({ id: true }),
    button: {
      path: "/mail/{id}/release",
      defaults: () => ({ yes: true }),
      next: toMail,
      ifGone: (id) => `/mail/${id}`,
    },
  }),
  actionRoutes("/quarantine/{id}/undo", undoRelease, {
    summary: "Take a release back",
    response: schemas.mail.extend({
      atStake: z.array(z.string()).describe("Warnings of its bills that were ordered or paid"),
    }),
    answer: async (bills: OrderedBill[], { app, id }) => ({
      ...(await showMail(app, id)),
      atStake: bills.map((bill) => warnOfStake(bill, ENGLISH)),
    }),
    button: { path: "/mail/{id}/undo", next: toMail, ifGone: (id) => `/mail/${id}` },
  }),
  actionRoutes("/quarantine/{id}/dismiss", dismissMail, {
    ...ON_MAIL,
    summary: "Take a held mail off the list without accepting it",
    button: { path: "/mail/{id}/dismiss", next: () => "/quarantine", ifGone: () => "/quarantine" },
  }),
  actionRoutes("/quarantine/{id}/purge", purgeMail, {
    summary: "Erase a held mail for good",
    given: (id) => ({ ids: [id], forged: false }),
    response: purged,
    button: { path: "/mail/{id}/purge", next: () => "/quarantine", ifGone: () => "/quarantine" },
  }),
  actionRoutes("/quarantine/purge", purgeMail, {
    summary: "Erase all held mail that was dismissed",
    given: () => ({ ids: [], forged: false }),
    response: purged,
  }),
  get("/mailboxes", {
    summary: "The watched folders and their health",
    response: z.object({ items: z.array(schemas.mailbox) }),
    answer: async ({ app }) => ({ items: await listMailboxes(app) }),
  }),
  actionRoutes("/events/test", sendTestNotification, {
    summary: "Send an invented notification, marked as a test",
    response: z.object({ notification: schemas.notification, subscribers: z.array(z.string()) }),
  }),
];
