/**
 * One domain's money over some years: a registrar that keeps its own books, a bank, and a careless operator who pays
 * what Domainpost says, and then slips. The truth is in hellers, and shares nothing with the rules.
 */
import { dateOf, domainStory } from "../../support/domain-story.js";

const TERMS = 5;
const SLIPS = [
  "none",
  "none",
  "rounds up",
  "rounds down",
  "splits",
  "signs late",
  "never signs",
  "comes back",
  "partly comes back",
  "pays twice",
];
const TURNS = [
  "none",
  "none",
  "raised",
  "raised under a new symbol",
  "reminded under a new symbol",
  "credit",
  "credit, and the bank too",
  "new handle",
];

const crowns = (hellers: number) => (hellers / 100).toFixed(2);
const hellersOf = (amount: string) => Math.round(Number(amount) * 100);

export function liveAndPay(name: string, random: () => number) {
  const between = (least: number, most: number) => least + Math.floor(random() * (most - least + 1));
  const oneOf = (some: string[]) => some[between(0, some.length - 1)];
  const story = domainStory(name).report(0, 1000, "DOMAINREG");
  const seen = { faults: [] as string[], lives: [] as string[] };
  // Some registrars give a name the same symbol each year.
  const keepsSymbol = random() < 0.5;
  let [expiry, handle] = [365, "REG-GENREG"];

  function liveTerm(term: number) {
    const [turn, due, symbols] = [oneOf(TURNS), expiry, [`${keepsSymbol ? 500 : 1000 + 2 * term}`]];
    const truth = { price: 30_250, received: 0, onItsWay: 0, isRenewed: false, isByCredit: false };
    const plan: [day: number, act: () => unknown][] = [];
    const unsigned = new Set<string>();
    let day = due - 35;
    let slip = "none";
    const later = (days: number, act: () => unknown) => plan.push([day + days, act]);
    const fault = (what: string) => seen.faults.push(`${name}, term ${term}, ${turn}, ${slip}: ${what}`);
    const bill = () =>
      truth.isRenewed ||
      story.bill(day, due, "DOMAINREN", { symbol: Number(symbols.at(-1)), amount: crowns(truth.price) });

    function renew() {
      if (truth.isRenewed) return;
      [truth.isRenewed, expiry] = [true, expiry + 365];
      story.report(day);
    }

    function send(symbol: string, hellers: number, { inDays = 0, backInDays = 0, back = 0 } = {}) {
      truth.onItsWay += hellers;
      later(inDays, () => {
        truth.onItsWay -= hellers;
        truth.received += hellers - back;
        story.book(day, "debit", symbol, crowns(hellers));
        if (back) later(backInDays, () => story.book(day, "credit", symbol, crowns(back)));
        later(between(1, 3), () => truth.received >= truth.price && renew());
      });
    }

    function pay({ id, variableSymbol: symbol, amountDue }) {
      const hellers = hellersOf(amountDue);
      if (truth.isRenewed || truth.received + truth.onItsWay + hellers > truth.price)
        fault(`${amountDue} was advised beyond the debt`);
      slip = day > due - 10 ? "none" : oneOf(SLIPS);
      seen.lives.push(slip);
      if (slip === "rounds up") return send(symbol, Math.ceil((hellers + 1) / 1000) * 1000);
      if (slip === "rounds down" || slip === "splits")
        return send(symbol, Math.ceil(hellers * (slip === "splits" ? 0.6 : 0.99)));
      story.order(day, id, amountDue);
      if (slip === "never signs") return unsigned.add(id);
      const back =
        slip === "comes back" ? hellers : slip === "partly comes back" ? Math.floor(hellers / 3) : 0;
      send(symbol, hellers, { inDays: slip === "signs late" ? 2 : 0, back, backInDays: between(1, 2) });
      if (slip === "pays twice") send(symbols[0], 30_250, { inDays: 1 });
    }

    /** The operator sees only what the first page shows. */
    function work() {
      for (const open of story
        .on(day)
        .bills.filter((each) => each.status === "open" && each.validUntil >= dateOf(day))) {
        if (open.notPayable === null) pay(open);
        else if (open.notPayable === "amount_changed") story.accept(day, open);
        else if (open.isInQuestion && open.notPayable === "not_ours")
          random() < 0.5 ? story.note(day + 0.01, "keep") : story.accept(day, open);
        else if (open.notPayable === "ordered" && open.debitDueAt <= `${dateOf(day)}T13`)
          for (const id of unsigned) unsigned.delete(id) && story.voidOrder(id);
      }
    }

    later(3, bill);
    if (turn === "new handle") later(between(0, 2), () => (handle = `REG-NEW${term}`));
    if (/raised|reminded/.test(turn))
      later(between(4, 9), () => {
        if (truth.isRenewed) return;
        if (turn.includes("raised")) truth.price = 36_300;
        if (turn.includes("new symbol")) symbols.push(`${1001 + 2 * term}`);
        bill();
      });
    if (turn.includes("credit"))
      later(3, () => {
        truth.isByCredit = true;
        renew();
        if (turn.includes("bank")) send(symbols[0], truth.price, { inDays: between(4, 20) });
      });
    seen.lives.push(turn);

    for (; day <= due + 10; day++) {
      const runPlan = () => {
        for (let step = plan.find(([on]) => on <= day); step; step = plan.find(([on]) => on <= day))
          plan.splice(plan.indexOf(step), 1)[0][1]();
      };
      runPlan();
      story.look(day, expiry, { registered: 0, registrar: handle });
      if (!truth.isRenewed || day % 5 === 0) work();
      runPlan();
    }
    if (!truth.isRenewed) fault("it was not renewed");
    const inError = truth.received - (truth.isByCredit ? 0 : truth.price);
    const doubts = story
      .on(day)
      .debits.filter(
        ({ outcome, transaction }) =>
          transaction.bookedOn >= dateOf(due - 35) && !/^(?:paid|returned)$/.test(outcome),
      );
    const shown = doubts.reduce((sum, { surplus }) => sum + hellersOf(surplus ?? "0"), 0);
    if (truth.isRenewed && (shown !== inError || (inError === 0 && doubts.length > 0)))
      fault(`${crowns(inError)} was paid in error, and ${doubts.length} doubts show ${crowns(shown)}`);
    return truth.isRenewed;
  }

  for (let term = 0; term < TERMS && liveTerm(term); ) term++;
  return seen;
}

export const HARD_LIVES = new Set([...SLIPS, ...TURNS]);
