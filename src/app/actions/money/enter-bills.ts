/** Bills without machine lines: a person confirms what a mail proposes, types a bill in, or takes either back. */

import { z } from "zod";
import { addDays, addYears, pragueDay, startOfPragueDay } from "../../../protocol/calendar.js";
import { readTypedName } from "../../../protocol/domain-name.js";
import type { PaymentRequested } from "../../../protocol/events.js";
import { bareSymbol, PAYMENT_KINDS } from "../../../protocol/events.js";
import { Malformed, quote } from "../../../protocol/findings.js";
import type { ProposalField } from "../../../protocol/proposal.js";
import { readAmount, readDay, readDomain, readVariableSymbol } from "../../../protocol/values.js";
import { NotFoundError, UsageError, UserError } from "../../../runtime/errors.js";
import { LONGEST_TERM_YEARS } from "../../../state/domains/life-cycle.js";
import { topicOf, topicOfBill } from "../../../state/events.js";
import { areOfOnePeriod } from "../../../state/money/entered-bills.js";
import type { OrderedBill } from "../../../state/money/orders.js";
import type { PaymentRequest } from "../../../state/rows.js";
import type { Transaction } from "../../../store/connection/postgres.js";
import { selectTopics } from "../../../store/derived/topics.js";
import type { StoredReading } from "../../../store/mail/prose.js";
import { selectProposals, selectProseTopics, selectReadings } from "../../../store/mail/prose.js";
import { selectMailSummaries } from "../../../store/mail/words.js";
import { selectBillsNamed } from "../../../store/money/bills.js";
import type { EnteredBill } from "../../../store/money/entered-bills.js";
import {
  insertEnteredBills,
  markBillRemoved,
  selectBillsMadeOf,
} from "../../../store/money/entered-bills.js";
import { tidy } from "../../../text/charset.js";
import { errorText } from "../../../words/refusals.js";
import { action, name } from "../../action.js";
import { type Change, change } from "../../changes/change.js";
import { updateUsualPrices } from "../../changes/prices.js";
import { updateStaleDomains } from "../../changes/stale-domains.js";
import { deriveTopics } from "../../changes/topics.js";
import { findBill, findOrderedBill } from "../../queries/money/bills.js";

/** A field as a person types it. An empty one is left out. */
const typed = (read: (text: string) => string): z.ZodOptional<z.ZodType<string | undefined, string>> =>
  z
    .string()
    .max(300)
    .transform((text) => {
      try {
        return text.trim() ? read(tidy(text).trim()) : undefined;
      } catch (error) {
        throw error instanceof Malformed
          ? new UsageError(errorText("badBillField", text, error.message))
          : error;
      }
    })
    .optional();

function readCurrency(text: string): string {
  if (/^[a-z]{3}$/i.test(text)) return text.toUpperCase();
  throw new Malformed(`${quote(text)} is not a currency (expected three letters, as in CZK).`);
}

const FIELDS = z.object({
  variableSymbol: typed((text) => bareSymbol(readVariableSymbol(text.replaceAll(" ", "")))),
  amount: typed(readAmount),
  validUntil: typed(readDay),
  domain: typed((text) => readTypedName(text) ?? readDomain(text)),
  kind: z.enum(PAYMENT_KINDS).optional(),
  currency: typed(readCurrency),
});

type Fields = { readonly [Field in keyof z.output<typeof FIELDS>]?: z.output<typeof FIELDS>[Field] | null };

/** Throws unless the fields make a bill. */
function termsOf({ kind, domain = null, variableSymbol, amount, validUntil }: Fields): PaymentRequested {
  if (!kind || !variableSymbol || !amount || !validUntil) {
    const lacking = Object.entries({ kind, variableSymbol, amount, validUntil }).filter(
      ([, value]) => !value,
    );
    throw new UsageError(
      errorText(
        "billLacks",
        lacking.map(([field]) => field as ProposalField),
      ),
    );
  }
  if (variableSymbol === "0" || amount === "0.00") throw new UsageError(errorText("zeroBill"));
  if (kind === "CREDIT" && domain) throw new UsageError(errorText("creditForDomain"));
  if (validUntil > addYears(pragueDay(Date.now()), LONGEST_TERM_YEARS))
    throw new UsageError(errorText("tooFarAhead", validUntil));
  return {
    type: "payment.requested",
    kind,
    domain,
    credit: null,
    variableSymbol,
    amount,
    validUntil,
    paymentUrl: null,
  };
}

const hasTerms = (bill: PaymentRequest, { event, currency }: EnteredBill): boolean =>
  bill.currency === currency &&
  (["kind", "domain", "amount", "validUntil"] as const).every((field) => bill[field] === event[field]);

async function billsWithSymbol(tx: Transaction, { event, at }: EnteredBill): Promise<PaymentRequest[]> {
  return (await selectBillsNamed(tx, event.variableSymbol)).filter((bill) =>
    areOfOnePeriod({ ...event, billedAt: at }, { ...bill, billedAt: Date.parse(bill.requestedAt) }),
  );
}

/** The same bill a second time changes nothing. Under a symbol that is taken, only a proposal that waits may be confirmed. */
async function enter(
  tx: Transaction,
  entered: EnteredBill,
  actor: string,
  isWaiting = false,
): Promise<Change<PaymentRequest>> {
  const { event, mailId } = entered;
  const rivals = await billsWithSymbol(tx, entered);
  const same = rivals.find((bill) => hasTerms(bill, entered));
  if (same) return { result: () => same };
  const taken = rivals.find(({ source, status }) =>
    event.kind === "CREDIT" && source !== "lines" ? status === "open" : !isWaiting || source === "lines",
  );
  if (taken) throw new UserError(errorText("symbolTaken", event.variableSymbol, taken.id));
  await insertEnteredBills(tx, [entered], actor);
  async function result(): Promise<PaymentRequest> {
    const own = (await billsWithSymbol(tx, entered)).findLast(({ domain }) => domain === event.domain);
    return findBill(tx, own?.id ?? event.variableSymbol);
  }
  return {
    topics: [topicOf(event), ...(await selectProseTopics(tx, mailId ? [mailId] : []))],
    cause: "user",
    result,
  };
}

export const addBill = action({
  input: FIELDS.extend({ mailId: name.optional().describe("The mail that it was taken from") }),
  run: ({ mailId, ...fields }, { pool, settings, actor }) =>
    change(pool, async (tx) => {
      const event = termsOf({ ...fields, kind: fields.kind ?? "DOMAINREN" });
      const [mail] = mailId ? await selectMailSummaries(tx, [mailId]) : [];
      if (mailId && !mail) throw new NotFoundError(errorText("unknownMail", mailId));
      // A bill is no newer than its last day, and belongs to the term in which it came.
      const at = Math.min(
        mail ? Date.parse(mail.sentAt) : Date.now(),
        startOfPragueDay(addDays(event.validUntil, 1)) - 1,
      );
      const currency = fields.currency ?? settings.currency;
      return enter(tx, { event, at, currency, source: "user", mailId: mailId ?? null }, actor);
    }),
});

function confirmed(
  { mailId, sentAt, fields }: Pick<StoredReading, "mailId" | "sentAt"> & { fields: Fields },
  currency: string,
): EnteredBill {
  return {
    event: termsOf(fields),
    at: Date.parse(sentAt),
    currency: fields.currency ?? currency,
    source: "prose",
    mailId,
  };
}

/** What is given corrects what was read. An empty domain takes away the one that was read. */
export const confirmProposal = action({
  input: FIELDS.extend({ id: name, domain: z.literal("").or(FIELDS.shape.domain).optional() }),
  run: ({ id, ...given }, { pool, settings, actor }) =>
    change(pool, async (tx) => {
      const [reading] = await selectReadings(tx, [id]);
      if (reading?.purpose !== "bill") throw new NotFoundError(errorText("noProposal", id));
      const corrections = Object.entries(given).filter(([, value]) => value !== undefined);
      const [made] = await selectBillsMadeOf(tx, [id]);
      const fields: Fields = { ...reading.fields, ...made, ...Object.fromEntries(corrections) };
      const domain = (fields.kind === "CREDIT" && !given.domain ? null : fields.domain) || null;
      const entered = confirmed({ ...reading, fields: { ...fields, domain } }, settings.currency);
      if (!made) return enter(tx, entered, actor, reading.isWaiting);
      if (
        hasTerms(made, entered) &&
        bareSymbol(made.variableSymbol) === bareSymbol(entered.event.variableSymbol)
      )
        return { result: () => made };
      throw new UserError(errorText("confirmedAlready", made.id));
    }),
});

/** Confirms the plain proposals, or those of them that a page has shown. Any other goes on waiting. */
export const confirmPlainProposals = action({
  input: z.object({
    mailIds: z.array(name).max(10_000).optional().describe("Only these. By default all that are plain"),
  }),
  async run({ mailIds }, caller): Promise<{ confirmed: PaymentRequest[]; waiting: number }> {
    const { pool, settings, actor } = caller;
    await updateUsualPrices(pool);
    await updateStaleDomains(caller);
    // A backlog that is still loading may hold the report that ends one.
    await deriveTopics(pool, await selectTopics(pool, "proposed"));
    return change(pool, async (tx) => {
      const wanted = new Set(mailIds);
      const chosen = (await selectProposals(tx)).filter(
        ({ plain, mailId }) => plain && (!mailIds || wanted.has(mailId)),
      );
      const bills = chosen.map((proposal) => confirmed({ ...proposal, fields: proposal }, settings.currency));
      await insertEnteredBills(tx, bills, actor);
      const result = async (): Promise<{ confirmed: PaymentRequest[]; waiting: number }> => ({
        confirmed: await selectBillsMadeOf(
          tx,
          chosen.map(({ mailId }) => mailId),
        ),
        waiting: (await selectProposals(tx)).length,
      });
      return { topics: bills.map(({ event }) => topicOf(event)), cause: "user", result };
    });
  },
});

/** Takes back `add` or `confirm`, after which a mail's proposal waits again. Returns the bill as it was. */
export const removeBill = action({
  input: z.object({ id: name }),
  run: ({ id }, { pool, actor }) =>
    change<OrderedBill>(pool, async (tx) => {
      const bill = await findOrderedBill(tx, id);
      if (bill.source === "lines") throw new UserError(errorText("fromLines", bill.id));
      const mailIds = await markBillRemoved(tx, bill.id, actor);
      return {
        topics: [topicOfBill(bill), ...(await selectProseTopics(tx, mailIds))],
        cause: "user",
        result: () => bill,
      };
    }),
});
