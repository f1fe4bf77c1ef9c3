import { hash } from "node:crypto";
import { z } from "zod";
import { MAX_ITEMS, partiesOf, totalOf, writeOrder } from "../../../bank/abo-order.js";
import { pragueDay } from "../../../protocol/calendar.js";
import { UsageError, UserError } from "../../../runtime/errors.js";
import { topicOfBill } from "../../../state/events.js";
import { type Obstacle, obstacleTo, type PastOrder } from "../../../state/money/orders.js";
import { symbolsOf } from "../../../state/money/statements.js";
import { dueOf, type PaymentRequest } from "../../../state/rows.js";
import type { Transaction } from "../../../store/connection/postgres.js";
import { selectTopics } from "../../../store/derived/topics.js";
import { selectInstallation } from "../../../store/installation.js";
import { selectOpenBills, selectWithOrders } from "../../../store/money/bills.js";
import {
  insertOrder,
  markVoid,
  selectHolders,
  selectOrderByKey,
  selectOrderTopics,
} from "../../../store/money/orders.js";
import { recordAction } from "../../../store/people/actions.js";
import { errorText } from "../../../words/refusals.js";
import { ENGLISH } from "../../../words/words.js";
import { action, amount, name } from "../../action.js";
import { change } from "../../changes/change.js";
import { updateUsualPrices } from "../../changes/prices.js";
import { updateStaleDomains } from "../../changes/stale-domains.js";
import { deriveTopics } from "../../changes/topics.js";
import { findBill } from "../../queries/money/bills.js";
import { findOrder, orderFile } from "../../queries/money/orders.js";

interface Chosen {
  /** Each with the amount that is ordered, which is what was due of it. */
  readonly payments: readonly PaymentRequest[];
  readonly leftOut: readonly (Pick<PaymentRequest, "id" | "domain" | "variableSymbol"> & {
    readonly code: Obstacle;
    readonly reason: string;
  })[];
}

export interface Order extends Chosen {
  /** This and the file are null if there was nothing to pay. */
  readonly id: number | null;
  readonly file: Buffer | null;
  readonly count: number;
  /** In CZK. */
  readonly total: string;
  /** The earlier orders that it takes bills out of. Their files must not be signed. */
  readonly replaces: readonly number[];
  readonly warning: string | null;
}

async function choose(tx: Transaction, names: readonly string[], again: boolean): Promise<Chosen> {
  const open = new Map((await selectOpenBills(tx)).map((bill) => [bill.id, bill]));
  const named = new Map<string, PaymentRequest>();
  for (const given of names) {
    const bill = open.get(given) ?? (await findBill(tx, given));
    named.set(bill.id, bill);
  }
  const payments: PaymentRequest[] = [];
  const leftOut: Chosen["leftOut"][number][] = [];
  for (const bill of (names.length > 0 ? named : open).values()) {
    const { id, domain, variableSymbol } = bill;
    const code = obstacleTo(bill, again) ?? (payments.length === MAX_ITEMS ? "order_full" : null);
    if (code) leftOut.push({ id, domain, variableSymbol, code, reason: ENGLISH.bank.obstacles[code] });
    else payments.push({ ...bill, amount: dueOf(bill) });
  }
  return { payments, leftOut };
}

function refuseIfChanged({ payments, leftOut: [missing] }: Chosen, seen: Record<string, string>): void {
  const changed = payments.find((bill) => (seen[bill.id] ?? bill.amount) !== bill.amount);
  if (missing) throw new UserError(errorText("leftOut", missing.domain ?? missing.id, missing.code));
  if (changed) throw new UserError(errorText("nowAsks", changed.domain ?? changed.id, changed.amount));
}

/** The order that this very request has made already, as a second click does. Its file may not have arrived. */
async function findDuplicateOrder(
  tx: Transaction,
  key: string,
): Promise<(Chosen & { id: number }) | undefined> {
  const made = await selectOrderByKey(tx, key);
  if (!made) return undefined;
  const { id, status, changes, items } = await findOrder(tx, `${made.id}`);
  if (status !== "made" || changes.length > 0) throw new UserError(errorText("madeAlready", id));
  const bills = new Map(
    (await selectWithOrders(tx, { ids: items.map((item) => item.id) })).map(({ orderId, ...bill }) => [
      bill.id,
      bill,
    ]),
  );
  const payments = items.flatMap((item) => {
    const bill = bills.get(item.id);
    return bill ? { ...bill, ...item } : [];
  });
  return { id, payments, leftOut: [] };
}

/** One order is made at a time, and is recorded only if the caller has taken its file. */
export const placeOrder = action({
  input: z.object({
    payments: z
      .array(name)
      .nonempty()
      .max(5000)
      .optional()
      .describe("Ids or variable symbols. By default all that are payable"),
    amounts: z
      .record(name, amount)
      .optional()
      .describe("By id. The order holds exactly these, or is refused"),
    again: z.boolean().optional().describe("Also bills that are in an earlier order"),
    key: name.optional().describe("Any unique text. The same request with the same key gives the same order"),
  }),
  async run({ payments: named = [], amounts, again = false, key: given }, caller) {
    const { pool, settings, actor, saveFile } = caller;
    const names = [...named, ...Object.keys(amounts ?? {})];
    if (amounts && names.length === 0) throw new UsageError("`amounts` names no bill.");
    const parties = partiesOf(settings.payer, settings.payeeIban);
    await updateUsualPrices(pool);
    await updateStaleDomains(caller);
    // A backlog that is still loading may already hold the success that settles a bill.
    await deriveTopics(pool, await selectTopics(pool, "billedAndWaiting"));
    return change<Order>(pool, async (tx) => {
      const key = given && hash("sha256", JSON.stringify([given, actor, names, amounts]));
      const repeated = key ? await findDuplicateOrder(tx, key) : undefined;
      const chosen = repeated ?? (await choose(tx, names, again));
      if (amounts) refuseIfChanged(chosen, amounts);
      const { payments } = chosen;
      const sums = { count: payments.length, total: totalOf(payments) };
      const order = { id: null, ...sums, ...chosen, replaces: [], warning: null, file: null };
      if (payments.length === 0) return { result: () => order };
      const { restoredFrom } = await selectInstallation(tx);
      const replaces = repeated
        ? []
        : await selectHolders(
            tx,
            payments.map((bill) => bill.id),
          );
      const id = repeated?.id ?? (await insertOrder(tx, payments, actor, key));
      async function result(): Promise<Order> {
        const file = writeOrder({ id, items: payments }, parties, pragueDay(Date.now()));
        await saveFile?.(file);
        const warnings = [
          ...replaces.map(ENGLISH.bank.takenFrom),
          ...(restoredFrom ? [ENGLISH.bank.afterRestore(ENGLISH.format.time(restoredFrom))] : []),
        ];
        return { ...order, id, file, replaces, warning: warnings.join(" ") || null };
      }
      return { topics: payments.map(topicOfBill), cause: "user", result };
    });
  },
});

/** A person says that an order was never signed, which frees the debts that no debit has paid. */
export const voidOrder = action({
  input: z.object({
    id: name,
    yes: z.boolean().optional().describe("Void it although some of its bills were debited"),
  }),
  run: ({ id, yes }, { pool, actor }) =>
    change<PastOrder>(pool, async (tx) => {
      const order = await findOrder(tx, id);
      if (order.status !== "void" && order.debited > 0 && !yes)
        throw new UserError(errorText("orderDebited", order.id, order.debited, order.count));
      await markVoid(tx, order.id, actor);
      const topics = await selectOrderTopics(tx, order.id);
      return { topics, symbols: symbolsOf(order.items), cause: "user", result: () => findOrder(tx, id) };
    }),
});

/** Writes an order's file once more, due today, and notes who took it. */
export const writeOrderAgain = action({
  input: z.object({ id: name }),
  async run({ id }, caller): Promise<Buffer> {
    const order = await findOrder(caller.pool, id);
    if (order.status === "void") throw new UserError(errorText("orderVoid", order.id));
    const file = orderFile(caller, order);
    await caller.saveFile?.(file);
    await recordAction(caller.pool, "write_order_again", `${order.id}`, caller.actor);
    return file;
  },
});
