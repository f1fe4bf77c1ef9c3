import QRCode from "qrcode";
import { z } from "zod";
import { acceptBill, findBill, markBill } from "../../app/actions/bills.js";
import { dismissMail, previewRelease, releaseMail, undoRelease } from "../../app/actions/held-mail.js";
import { readGpc } from "../../bank/gpc.js";
import { spaydFor } from "../../bank/spayd.js";
import { PAYMENT_KINDS } from "../../protocol/events.js";
import { explainCode } from "../../protocol/result-codes.js";
import { NOTIFICATION_TYPES } from "../../state/notifications.js";
import type { Mark } from "../../state/payments.js";
import { PAYMENT_STATUSES, PROCESS_STATUSES } from "../../state/rows.js";
import { importStatements } from "../../store/bank/transactions.js";
import { purgeMail } from "../../store/mail/held.js";
import { getMail } from "../../store/mail/stored.js";
import { listMailboxes } from "../../store/mailboxes/folders.js";
import { listNotifications } from "../../store/outbox/notifications.js";
import { listPayments, listProcesses, listQuarantine } from "../../store/reads/lists.js";
import { findProcess, search } from "../../store/reads/search.js";
import { timelineOf } from "../../store/reads/timeline.js";
import { adviceFor } from "../../words/describe.js";
import { HttpError } from "../errors.js";
import { type Route, route } from "../route.js";
import * as schemas from "../schemas.js";
import { BANK_ROUTES } from "./bank.js";
import { DOMAIN_ROUTES } from "./domains.js";
import { TODAY_ROUTES } from "./today.js";

const { anyOf, name, pageOf, paging, timeline } = schemas;

export const MARK_ACTIONS = {
  "mark-paid": "paid",
  cancel: "cancelled",
  undo: "undone",
} as const satisfies Record<string, Mark["action"]>;

const MARK_SUMMARIES = {
  paid: "Record that a bill is paid",
  cancelled: "Record that a bill will not be paid",
  undone: "Withdraw a mark",
};

const PAYMENT_ROUTES: readonly Route[] = [
  route({
    method: "get",
    path: "/payments",
    summary: "List bills, newest first",
    query: {
      status: anyOf(PAYMENT_STATUSES),
      kind: z.enum(PAYMENT_KINDS).optional(),
      domain: name.optional(),
      variableSymbol: z
        .string()
        .regex(/^\d{1,10}$/)
        .optional(),
      ...paging,
    },
    response: pageOf(schemas.payment),
    answer: ({ query }, { pool }) => listPayments(pool, query),
  }),
  route({
    method: "get",
    path: "/payments/{id}",
    summary: "One bill, by id or variable symbol, with its timeline",
    response: schemas.payment.extend({ timeline }),
    async answer({ id }, { pool }) {
      const payment = await findBill(pool, id);
      return { ...payment, timeline: await timelineOf(pool, { payments: [payment], processes: [] }) };
    },
  }),
  route({
    method: "get",
    path: "/payments/{id}/qr",
    summary: "The QR payment of an open request, as SPAYD text and as SVG",
    query: { force: z.stringbool().optional() },
    response: z.object({ spayd: z.string(), svg: z.string() }),
    async answer({ id, query }, { pool, settings }) {
      const spayd = spaydFor(await findBill(pool, id), settings.payeeIban, query.force);
      return { spayd, svg: await QRCode.toString(spayd, { type: "svg" }) };
    },
  }),
  ...Object.entries(MARK_ACTIONS).map(([verb, action]) =>
    route({
      method: "post",
      path: `/payments/{id}/${verb}`,
      summary: MARK_SUMMARIES[action],
      body: z.strictObject({ note: schemas.note.optional() }),
      response: schemas.payment,
      answer: ({ id, body, by }, { pool }) => markBill(pool, id, { action, by, note: body.note }),
    }),
  ),
  route({
    method: "post",
    path: "/payments/{id}/accept",
    summary: "Accept a bill that asks more than before, or that came after the renewal",
    body: z.strictObject({ amount: schemas.amount.optional().describe("Refuse if it asks anything else") }),
    response: schemas.payment,
    answer: ({ id, body, by }, { pool }) => acceptBill(pool, id, by, body.amount),
  }),
  route({
    method: "post",
    path: "/statements",
    summary: "Import a GPC bank statement",
    query: {
      reversalCode: z.coerce
        .number()
        .pipe(z.literal([3, 4]))
        .optional(),
    },
    takesFile: true,
    response: z.object({ items: z.array(schemas.transaction) }),
    async answer({ body, query }, { pool }) {
      if (!Buffer.isBuffer(body))
        throw new HttpError(415, "Send the file's bytes as application/octet-stream.");
      return { items: await importStatements(pool, readGpc("The statement", body, query.reversalCode)) };
    },
  }),
];

const PROCESS_ROUTES: readonly Route[] = [
  route({
    method: "get",
    path: "/processes",
    summary: "List processes, latest change first",
    query: {
      status: anyOf(PROCESS_STATUSES),
      operation: name.optional(),
      object: name.optional(),
      ...paging,
    },
    response: pageOf(schemas.process),
    answer: ({ query }, { pool }) => listProcesses(pool, query),
  }),
  route({
    method: "get",
    path: "/processes/{id}",
    summary: "One process, with what its code means, what to do next, and its timeline",
    response: schemas.process.extend({ meaning: z.string(), advice: z.string().nullable(), timeline }),
    async answer({ id }, { pool }) {
      const process = await findProcess(pool, id);
      const entries = await timelineOf(pool, { payments: [], processes: [process] });
      return {
        ...process,
        meaning: explainCode(process.code).meaning,
        advice: adviceFor(process),
        timeline: entries,
      };
    },
  }),
  route({
    method: "get",
    path: "/search",
    summary: "Everything that has a domain, id, ticket or variable symbol, with one timeline",
    query: { q: name },
    response: z.object({ payments: z.array(schemas.payment), processes: z.array(schemas.process), timeline }),
    async answer({ query }, { pool }) {
      const matches = await search(pool, query.q);
      return { ...matches, timeline: await timelineOf(pool, matches) };
    },
  }),
];

const MAIL_ROUTES: readonly Route[] = [
  route({
    method: "get",
    path: "/quarantine",
    summary: "List held mail, newest first",
    query: { dismissed: z.stringbool().optional(), ...paging },
    response: pageOf(schemas.quarantinedMail),
    answer: ({ query }, { pool }) => listQuarantine(pool, query),
  }),
  route({
    method: "get",
    path: "/quarantine/{id}/preview",
    summary: "What releasing a held mail would accept",
    response: schemas.release,
    answer: ({ id }, { pool, settings }) => previewRelease(pool, id, settings),
  }),
  route({
    method: "post",
    path: "/quarantine/{id}/release",
    summary: "Accept a held mail",
    response: schemas.mail,
    answer: ({ id, by }, { pool, settings }) =>
      releaseMail(pool, id, by, settings).then(() => getMail(pool, id)),
  }),
  route({
    method: "post",
    path: "/quarantine/{id}/undo",
    summary: "Take a release back",
    response: schemas.mail,
    answer: ({ id, by }, { pool, settings }) =>
      undoRelease(pool, id, by, settings).then(() => getMail(pool, id)),
  }),
  route({
    method: "post",
    path: "/quarantine/{id}/dismiss",
    summary: "Take a held mail off the list without accepting it",
    response: schemas.mail,
    answer: ({ id, by }, { pool }) => dismissMail(pool, id, by).then(() => getMail(pool, id)),
  }),
  route({
    method: "post",
    path: "/quarantine/{id}/purge",
    summary: "Erase a held mail for good",
    response: z.object({ purged: z.array(z.string()) }),
    answer: async ({ id, by }, { pool, settings }) => ({
      purged: await purgeMail(pool, { ids: [id] }, by, settings),
    }),
  }),
  route({
    method: "post",
    path: "/quarantine/purge",
    summary: "Erase all held mail that was dismissed",
    response: z.object({ purged: z.array(z.string()) }),
    answer: async ({ by }, { pool, settings }) => ({
      purged: await purgeMail(pool, "dismissed", by, settings),
    }),
  }),
  route({
    method: "get",
    path: "/messages/{id}",
    summary: "One stored mail, with its text",
    response: schemas.mail,
    answer: ({ id }, { pool }) => getMail(pool, id),
  }),
  route({
    method: "get",
    path: "/mailboxes",
    summary: "The watched folders and their health",
    response: z.object({ items: z.array(schemas.mailbox) }),
    answer: async (_, { pool }) => ({ items: await listMailboxes(pool) }),
  }),
  route({
    method: "get",
    path: "/events",
    summary: "List notifications, oldest first",
    query: {
      type: anyOf(NOTIFICATION_TYPES),
      after: z.coerce.number().int().min(0).default(0).describe("A cursor"),
      limit: schemas.limit,
    },
    response: pageOf(schemas.notification),
    async answer({ query: { type, after, limit } }, { pool }) {
      const rows = await listNotifications(pool, { types: type, after, limit: limit + 1 });
      return {
        items: rows.slice(0, limit),
        next: rows.length > limit ? String(rows[limit - 1]?.cursor) : null,
      };
    },
  }),
];

const CHECK_ROUTE = route({
  method: "get",
  path: "/check",
  summary: "Whether a name is free",
  query: { domain: name, language: z.enum(["en", "pt"]).optional(), suggest: z.stringbool().optional() },
  response: schemas.availability,
  answer: ({ query }, { checker }) => checker.check(query.domain, query),
});

export const ROUTES: readonly Route[] = [
  ...TODAY_ROUTES,
  ...DOMAIN_ROUTES,
  ...PAYMENT_ROUTES,
  ...BANK_ROUTES,
  ...PROCESS_ROUTES,
  ...MAIL_ROUTES,
  CHECK_ROUTE,
];
