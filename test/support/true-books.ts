/**
 * A registrar, a bank and a careless person, who between them know what is truly owed. Each history is played against
 * some books, which must agree with the truth once all statements are in.
 */
import assert from "node:assert/strict";
import fc from "fast-check";

const DAY_MS = 86_400_000;
/** No two sets of these have the same sum, however often they are doubled or halved. */
const PRICES = [30_250, 36_314, 48_422];
const amountOf = (hellers: number) => (hellers / 100).toFixed(2);
const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);

/** `serial` keeps the names and symbols of one history apart from those of others. */
function newWorld(books, start: number, serial: number) {
  let [day, steps, symbols] = [0, 0, serial * 1000];
  const world = {
    debts: PRICES.map((hellers, index) => ({
      domain: `d${index}-${serial}.cz`,
      hellers,
      symbol: 0,
      paid: 0,
    })),
    entries: [],
    orders: [],
    day: () => day,
    dateOf: (other: number) => new Date(start + other * DAY_MS),
    newSymbol: () => ++symbols,
    tick(days = 0) {
      day += days;
      return books.setClock(start + day * DAY_MS + ++steps * 60_000);
    },
    /** `shares` are what it adds to each debt's account. */
    book(type: string, symbol: number, shares: [debt: { paid: number }, hellers: number][]) {
      for (const [debt, hellers] of shares) debt.paid += type === "debit" ? hellers : -hellers;
      const [id, hellers] = [world.entries.length + serial * 1000, sum(shares.map((share) => share[1]))];
      world.entries.push({ id, type, symbol, shares, hellers, day, date: world.dateOf(day) });
    },
    billOf: async ({ domain, symbol }) =>
      (await books.bills(domain)).find((bill) => bill.variableSymbol === `${symbol}`),
  };
  return world;
}

const pick = (items, index: number) => items[index % items.length];
const unsigned = (world) => world.orders.filter(({ isSigned, isVoided }) => !isSigned && !isVoided);

async function mail(world, books, debt, isNewSymbol: boolean) {
  if (isNewSymbol) debt.symbol = world.newSymbol();
  await books.receive(debt.domain, debt.symbol, { amount: amountOf(debt.hellers), until: world.dateOf(90) });
}

async function voidOrder(world, books, order) {
  // It may ask first only if money has gone out for one of its debts since the day on which it was made.
  const mayAsk = world.entries.some(
    ({ type, day, shares }) =>
      type === "debit" &&
      day >= order.day &&
      shares.some(([debt]) => order.items.some((item) => item.debt === debt)),
  );
  await books.voidOrder(order.id, mayAsk);
  order.isVoided = true;
}

const [index, flag] = [fc.nat(11), fc.boolean()];

/** Each step with its arguments. One that has nothing to work on does nothing. */
export const STEPS = {
  remind: [
    [index, flag],
    (world, books, which, isNewSymbol) => mail(world, books, pick(world.debts, which), isNewSymbol),
  ],
  raise: [
    [index, flag, flag],
    async (world, books, which, isNewSymbol, isAccepted) => {
      const debt = pick(world.debts, which);
      debt.hellers *= 2;
      await mail(world, books, debt, isNewSymbol);
      const bill = await world.billOf(debt);
      if (isAccepted && bill.notPayable === "amount_changed") await books.accept(bill.id);
    },
  ],
  order: [
    [fc.subarray([0, 1, 2], { minLength: 1 }), flag],
    async (world, books, some, again) => {
      const ids = [];
      for (const debt of world.debts)
        if (some.includes(world.debts.indexOf(debt))) ids.push((await world.billOf(debt)).id);
      const { id, payments } = await books.order(ids, again);
      if (id === null) return;
      const items = payments.map(({ domain, variableSymbol, amount }) => ({
        debt: world.debts.find((debt) => debt.domain === domain),
        symbol: Number(variableSymbol),
        hellers: Math.round(amount * 100),
      }));
      world.orders.push({ id, items, day: world.day() });
    },
  ],
  sign: [
    [index, flag],
    (world, _, which, isBookedWhole) => {
      const order = pick(unsigned(world), which);
      if (!order) return;
      order.isSigned = true;
      const shares = order.items.map(({ debt, hellers }) => [debt, hellers]);
      // One debit without a symbol can only be told by its total, so it must be prompt and that total unique.
      const total = ({ items }) => sum(items.map(({ hellers }) => hellers));
      order.isWhole =
        isBookedWhole &&
        shares.length > 1 &&
        world.day() - order.day <= 7 &&
        world.orders.every((other) => other === order || total(other) !== total(order));
      if (order.isWhole) world.book("debit", 0, shares);
      else
        for (const { debt, symbol, hellers } of order.items) world.book("debit", symbol, [[debt, hellers]]);
    },
  ],
  void: [
    [index],
    (world, books, which) => unsigned(world)[0] && voidOrder(world, books, pick(unsigned(world), which)),
  ],
  payByHand: [
    [index, fc.constantFrom("all", "half", "again"), flag],
    async (world, books, which, part, isMarked) => {
      const debt = pick(world.debts, which);
      const due = debt.hellers - debt.paid;
      const hellers = part === "again" || due <= 0 ? debt.hellers : part === "all" ? due : Math.ceil(due / 2);
      world.book("debit", debt.symbol, [[debt, hellers]]);
      const bill = await world.billOf(debt);
      if (isMarked && bill.status === "open" && bill.notPayable !== "paid_otherwise")
        await books.mark(bill.id);
    },
  ],
  comeBack: [
    [index, fc.constantFrom("credit", "reversal")],
    (world, _, which, type) => {
      const debit = pick(
        world.entries.filter((entry) => entry.type === "debit" && !entry.isBack),
        which,
      );
      if (!debit) return;
      debit.isBack = true;
      world.book(type, debit.symbol, debit.shares);
    },
  ],
  statement: [
    [fc.nat(8), fc.nat(8), flag],
    (world, books, daysAgo, length, isCsv) => {
      const last = world.day() - daysAgo;
      const entries = world.entries.filter(({ day }) => day <= last && day >= last - length);
      return entries.length > 0 && books.import(entries, isCsv);
    },
  ],
  wait: [[fc.integer({ min: 1, max: 3 })], (world, _, days) => world.tick(days)],
};

function commandsOf(names: string[]) {
  const commands = names.map((name) => {
    const [parameters, run] = STEPS[name];
    return fc.tuple(...parameters).map((values) => ({
      check: () => true,
      run: (world, books) =>
        world
          .tick()
          .then(() => run(world, books, ...values))
          .then(() => {}),
      toString: () => `${name}(${values.join(" ")})`,
    }));
  });
  return fc.commands(commands, { maxCommands: 24, size: "max" });
}

async function checkBooks(world, books) {
  await world.tick();
  if (world.entries.length > 0) await books.import(world.entries, false);
  await world.tick(5);
  const [doubts, orders] = [await books.doubts(), await books.orders()];
  const live = world.orders.flatMap(
    (order) => orders.find(({ id, status }) => id === order.id && status === "made") ?? [],
  );
  for (const debt of world.debts) {
    const { domain, hellers, paid } = debt;
    const bills = await books.bills(domain);
    const due = sum(bills.map(({ amountDue }) => Math.round(amountDue * 100)));
    assert.equal(due, Math.max(0, hellers - paid), `${domain}: what is due`);
    const holding = live.filter(({ items }) => items.some((item) => item.domain === domain));
    assert(holding.length <= 1, `${domain} is in two live orders`);
    const bill = await world.billOf(debt);
    if (due > 0)
      assert(bill.notPayable === null || (await books.isOnToday(bill)), `${domain} is owed unseen`);
    const isInDoubt = doubts.some((doubt) => doubt.domain === domain);
    const isWholeInDoubt = doubts.some((doubt) => doubt.domain === null);
    if (paid > hellers) assert(isInDoubt || isWholeInDoubt, `${domain} is overpaid unseen`);
    if (paid === hellers) assert(!isInDoubt, `${domain} is paid exactly, and in doubt`);
  }
  for (const order of unsigned(world)) {
    await world.tick();
    await voidOrder(world, books, order);
    assert.equal((await books.orders()).find(({ id }) => id === order.id).status, "void");
  }
}

/** `open` gives the books for a history, which begins at `start`. Histories are 400 days apart, so may share books. */
export function playHistories(open, numRuns: number, { steps = Object.keys(STEPS), seed = 1 } = {}) {
  let serial = 0;
  const property = fc.asyncProperty(commandsOf(steps), async (commands) => {
    const books = await open();
    serial = books.isShared ? serial + 1 : 1;
    const world = newWorld(books, Date.UTC(2030, 0, 1 + serial * 400, 8), serial);
    for (const debt of world.debts) await world.tick().then(() => mail(world, books, debt, true));
    await fc.asyncModelRun(() => ({ model: world, real: books }), commands);
    await checkBooks(world, books);
  });
  return fc.assert(property, { numRuns, seed, includeErrorInReport: true });
}
