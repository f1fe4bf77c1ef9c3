/** The API's shapes. `satisfies` ties each to the type that the store returns. */

import { type ZodType, z } from "zod";
import { ISAVAIL_STATUSES } from "../availability/isavail/types.js";
import type { Availability } from "../availability/result.js";
import type { RegistrarEvent } from "../protocol/events.js";
import { PROBLEM_CODES } from "../protocol/findings.js";
import { ACTIONS } from "../state/activity.js";
import { DOMAIN_TABLE, type Domain, RISKS } from "../state/domains/types.js";
import type { Charge, ChargeTotal } from "../state/money/charges.js";
import { PAYMENT_WAYS } from "../state/money/charges.js";
import { ORDER_STATUSES } from "../state/money/orders.js";
import { NOTIFICATION_TYPES } from "../state/notifications.js";
import type { WaitingProposal } from "../state/rows.js";
import {
  BILL_TABLE,
  type Mailbox,
  OBJECTIONS,
  PAYMENT_STATUSES,
  type PaymentRequest,
  PROCESS_TABLE,
  type Process,
  type QuarantinedMail,
  type RowPage,
  TRACKED_TABLE,
  type TrackedRequest,
} from "../state/rows.js";
import { shapeOf } from "./row-schema.js";

const time = z.iso.datetime();
const optionalText = z.string().nullable();
const nameservers = z.array(
  z.object({ host: z.string(), serial: optionalText, problem: optionalText, code: z.int().optional() }),
);

export const payment = z.object(shapeOf(BILL_TABLE)) satisfies ZodType<PaymentRequest>;

const terms = payment.pick({
  kind: true,
  domain: true,
  credit: true,
  variableSymbol: true,
  amount: true,
  validUntil: true,
  paymentUrl: true,
}).shape;

export const proposal = z.object({
  mailId: z.string(),
  kind: terms.kind.nullable(),
  domain: optionalText,
  variableSymbol: optionalText,
  amount: optionalText,
  currency: optionalText,
  validUntil: terms.validUntil.nullable(),
  account: optionalText,
  subject: optionalText,
  sentAt: time,
  payBy: z.iso.date(),
  plain: z.boolean(),
  objections: z.array(z.enum(OBJECTIONS)).describe("Why it is not plain"),
}) satisfies ZodType<WaitingProposal>;

export const process = z.object({
  ...shapeOf(PROCESS_TABLE),
  nameservers,
  overtaken: z.boolean().optional(),
}) satisfies ZodType<Process>;

const report = process.pick({
  operation: true,
  object: true,
  code: true,
  message: true,
  requestSubject: true,
  interfaceTicket: true,
  ticketGr: true,
  ticketCr: true,
  confirmationId: true,
  nameservers: true,
}).shape;

export const tracked = z.object(shapeOf(TRACKED_TABLE)) satisfies ZodType<TrackedRequest>;

const event = z.union([
  z.object({ type: z.literal("payment.requested"), ...terms }),
  z.object({ type: z.literal("process.reported"), ...report, subprocess: z.boolean() }),
]) satisfies ZodType<RegistrarEvent>;

export const activity = z.object({
  at: time,
  actor: z.string(),
  action: z.enum(ACTIONS),
  subject: z.string(),
  detail: optionalText,
});

export const timeline = z.array(
  z.union([
    z.object({
      type: z.literal("mail"),
      at: time,
      messageId: z.string(),
      processId: optionalText,
      event,
      releasedBy: optionalText.optional(),
    }),
    z.object({
      type: z.literal("entered"),
      at: time,
      action: z.enum(["confirmed", "added", "removed"]),
      by: z.string(),
      messageId: optionalText,
      event,
    }),
    z.object({
      type: z.literal("mark"),
      at: time,
      action: z.enum(["paid", "cancelled", "undone"]),
      by: z.string(),
      note: optionalText,
    }),
    activity.extend({ type: z.literal("action") }),
    z.object({ type: z.literal("debit"), at: time, amount: z.string(), outcome: z.string() }),
    z.object({
      type: z.enum(["order", "acceptance", "unacceptance"]),
      at: time,
      amount: z.string(),
      by: z.string(),
    }),
  ]),
);

const finding = z.object({ code: z.string(), message: z.string(), line: z.int().optional() });
const problemCode = z.enum(PROBLEM_CODES);

export const quarantinedMail = z.object({
  id: z.string(),
  status: z.literal("quarantined"),
  sender: optionalText,
  subject: optionalText,
  sentAt: time,
  problems: z.array(finding.extend({ code: problemCode })),
}) satisfies ZodType<QuarantinedMail>;

export const letter = quarantinedMail.extend({ status: z.literal("no_lines") });
const mailWithoutLines = letter.omit({ problems: true }).extend({ references: z.array(z.string()) });

export const attachment = z.object({ number: z.int(), name: z.string(), type: z.string(), size: z.int() });

export const mail = quarantinedMail.extend({
  status: z.enum(["accepted", "no_lines", "quarantined"]),
  warnings: z.array(finding),
  auth: z.enum(["pass", "fail", "none"]),
  forwardedBy: optionalText,
  source: z.string(),
  releasedAt: time.nullable(),
  releasedBy: optionalText,
  dismissedAt: time.nullable(),
  text: z.string(),
  attachments: z.array(attachment),
});

export const release = z.object({
  events: z.array(event),
  warnings: z.array(finding),
  replaces: z.array(z.object({ bill: payment, newAmount: z.string(), newSymbol: z.string() })).optional(),
});

export const mailbox = z.object({
  account: z.string(),
  folder: z.string(),
  checkpoint: z.int(),
  backlog: z.int(),
  checkedAt: time.nullable(),
  failingSince: time.nullable(),
  lastError: optionalText,
}) satisfies ZodType<Mailbox>;

const day = z.iso.date().nullable();

const grounds = z.looseObject({ cause: z.string(), on: z.iso.date() });

export const domain = z.object({
  ...shapeOf(DOMAIN_TABLE),
  grounds: grounds.nullable(),
  risks: z.array(z.enum(RISKS)).optional(),
  allGrounds: z.array(grounds).optional(),
  notice: z
    .object({
      on: z.iso.date(),
      changes: z.array(z.enum(["holder", "nameservers", "dnssec"])),
      nameservers: z.array(z.string()),
    })
    .nullable()
    .optional(),
  billToConfirm: optionalText.optional().describe("The id of a mail whose bill for it waits to be confirmed"),
}) satisfies ZodType<Omit<Domain, "grounds" | "allGrounds">>;

export const chargeTotal = z.object({
  currency: z.string(),
  amount: z.string(),
  count: z.int(),
  estimated: z.int(),
  unpriced: z.int(),
}) satisfies ZodType<ChargeTotal>;

export const charge = z.object({
  chargedOn: z.iso.date(),
  customer: optionalText,
  domain: z.string(),
  kind: z.string(),
  years: z.int(),
  amount: optionalText,
  currency: z.string(),
  paidVia: z.enum(PAYMENT_WAYS),
  estimated: z.boolean(),
  reference: optionalText,
  paymentId: optionalText,
}) satisfies ZodType<Charge>;

export const customer = z.object({
  name: z.string(),
  currency: z.string(),
  renewals: z.array(
    z.object({
      domain: z.string(),
      expiresOn: day,
      cost: optionalText,
      years: z.int().nullable(),
      basis: z.enum(["bill", "domain", "tld"]).nullable(),
      isDue: z.boolean(),
      isEstimate: z.boolean(),
      note: optionalText,
    }),
  ),
  bills: z.array(payment),
  due: z.string(),
  forecast: z.string(),
  unpriced: z.int(),
  charges: z.array(chargeTotal.extend({ month: z.string() })),
});

export const domainStory = domain.extend({
  payments: z.array(payment),
  processes: z.array(process),
  timeline: z.array(
    z.union([
      ...timeline.element.options,
      z.object({
        type: z.literal("note"),
        at: time,
        action: z.string(),
        expiresOn: day,
        text: optionalText,
        by: z.string(),
      }),
      z.object({ type: z.literal("listing"), at: time, isListed: z.boolean(), expiresOn: day }),
      z.object({ type: z.literal("prose"), at: time, messageId: z.string(), subject: optionalText }),
      z.object({ type: z.literal("aside"), at: time, until: day, by: z.string() }),
      z.object({
        type: z.literal("look"),
        at: time,
        outcome: z.string(),
        expiresOn: day,
        registeredOn: day,
        registrarId: optionalText,
        registrar: optionalText,
        statuses: z.array(z.string()),
        nameservers: z.array(z.string()).optional(),
        holder: z.string().optional(),
        isSigned: z.boolean().optional(),
      }),
    ]),
  ),
});

export const today = z.object({
  summary: z.string(),
  counts: z.record(z.string(), z.int()),
  totals: z.array(z.object({ currency: z.string(), amount: z.string(), count: z.int() })),
  watch: z.object({
    watched: z.int(),
    undated: z.int(),
    checked: z.int(),
    checkedAt: time.nullable(),
    firstScanPercent: z.int().nullable(),
    tldsWithoutRdap: z.array(z.string()),
  }),
  items: z.array(
    z.object({
      kind: z.string(),
      id: z.string(),
      domain: optionalText,
      risk: z.enum(RISKS).nullable(),
      title: z.string(),
      evidence: z.string(),
      advice: z.string(),
      actBy: day,
      path: z.string(),
      putAside: z
        .object({ until: day, by: z.string(), at: time })
        .optional()
        .describe("Who snoozed or dismissed it"),
      within: optionalText.describe("The id of the item that this one is folded into"),
      data: z.looseObject({}).describe("The row that it is about"),
    }),
  ),
});

export const notification = z.object({
  specversion: z.literal("1.0"),
  id: z.uuid(),
  source: z.string(),
  type: z.enum(NOTIFICATION_TYPES),
  subject: z.string(),
  time,
  datacontenttype: z.literal("application/json"),
  cursor: z.int(),
  version: z.int(),
  historical: z.boolean(),
  test: z.boolean(),
  data: z.union([payment, process, quarantinedMail, mailbox, domain, tracked, mailWithoutLines, proposal]),
});

export const transaction = z.object({
  id: z.string(),
  type: z.enum(["debit", "reversal"]),
  account: z.string(),
  counterAccount: z.string(),
  variableSymbol: z.string(),
  amount: z.string(),
  bookedOn: z.iso.date(),
  outcome: z.string(),
  paymentId: optionalText,
  domain: optionalText,
  surplus: optionalText.describe("How much of it went beyond the debt"),
  asked: optionalText.describe("The amount of the debt that it was meant for"),
  missing: optionalText.describe("What is still due of that debt"),
  currency: optionalText,
  orderId: z.int().nullable().describe("The order that it paid as a whole"),
  hasComeBack: z.boolean().describe("This statement returned or reversed it"),
  paidBills: z.array(z.string()),
  isNew: z.boolean(),
  isEarlier: z.boolean().describe("It is from an earlier statement, and has now come back"),
  isInDoubt: z.boolean(),
  billStatus: z.enum(PAYMENT_STATUSES).nullable(),
});

const availabilityDetails = z.object({
  unicode: z.string(),
  tickets: z.array(z.int()),
  expiresOn: z.iso.date().nullable(),
  expiryNote: z.string(),
  publication: z.string(),
  nameservers: z.array(z.string()),
  reason: optionalText,
  suggestions: z.array(z.string()),
  beginsAt: time,
  endsAt: time,
  applicationsCloseAt: time,
  asOf: time,
  warning: z.string(),
  registrar: z.string(),
});

export const availability = availabilityDetails.partial().extend({
  domain: z.string(),
  status: z.enum([...ISAVAIL_STATUSES, "unregistered"]),
  source: z.enum(["isavail", "snapshot", "rdap"]).nullable(),
}) satisfies ZodType<Availability>;

export function pageOf<Item>(item: ZodType<Item>): ZodType<{ items: Item[]; next: string | null }> {
  return z.object({
    items: z.array(item),
    next: optionalText.describe("Pass as `after` for the next page. Null on the last."),
  });
}

export const limit = z.coerce.number().int().min(1).max(1000).default(100);
export const wait = z.coerce.number().min(0).max(60).default(0);
export const paging = {
  limit,
  after: z.string().max(200).optional().describe("The `next` of the page before"),
};
const ONE_LINE = /^[^\p{Cc}\p{Cs}]*$/u;
export const line = z.string().max(500).regex(ONE_LINE, "must be one line of text");
export const details = { customer: line.max(200).optional(), note: line.optional() };
export const month = z.string().regex(/^[12]\d{3}-(?:0[1-9]|1[0-2])$/);

/** Takes `status=a,b` as well as `status=a&status=b`. */
export function anyOf<Choice extends string>(
  choices: readonly [Choice, ...Choice[]],
): ZodType<Choice[] | undefined> {
  return z.preprocess((value) => String(value).split(","), z.array(z.enum(choices))).optional();
}

/** `rows` has one more than `limit` if another page follows. */
export function pageFrom<Row>(
  rows: readonly Row[],
  limit: number,
  positionOf: (row: Row) => number,
): RowPage<Row> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return { items: rows.slice(0, limit), next: last ? String(positionOf(last)) : null };
}

export const doubt = transaction.omit({
  isNew: true,
  isEarlier: true,
  isInDoubt: true,
  billStatus: true,
  hasComeBack: true,
  paidBills: true,
});

const dayPaid = z.iso.date().optional().describe("By the day paid, or else the day fulfilled");
export const period = { from: dayPaid, to: dayPaid };

export const aboFile = z.string().describe("The ABO file, due today");

export const pastOrder = z.object({
  id: z.int(),
  status: z.enum(ORDER_STATUSES),
  madeAt: time,
  madeBy: z.string(),
  count: z.int(),
  total: z.string(),
  unpaid: z.int(),
  debited: z.int(),
  outdated: z.boolean().describe("Signing its file now would pay wrongly"),
  changes: z.array(z.object({ id: z.string(), domain: optionalText, code: z.string() })),
  items: z.array(
    payment.pick({ id: true, kind: true, domain: true, credit: true, variableSymbol: true, amount: true }),
  ),
});

export const order = z.object({
  id: z.int().nullable(),
  count: z.int(),
  total: z.string(),
  payments: z.array(payment),
  leftOut: z.array(
    payment
      .pick({ id: true, domain: true, variableSymbol: true })
      .extend({ code: z.string(), reason: z.string() }),
  ),
  replaces: z
    .array(z.int())
    .describe("The earlier orders that it takes bills out of. They must not be signed"),
  warning: optionalText,
  file: aboFile.nullable(),
});
