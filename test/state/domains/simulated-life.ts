/**
 * One domain's life as it really goes, beside an operator who does only what Domainpost says, on the last day that it
 * allows. The truth shares nothing with the rules but the mail, notes and answers that it hands them.
 */
import { dateOf, domainStory, instantOf } from "../../support/domain-story.js";

const YEARS = 5;
const TLDS = {
  cz: { worksFor: 30, renewableFor: 60, hasRegistry: true },
  sk: { worksFor: 0, renewableFor: 40, hasRegistry: true },
  eu: { worksFor: 0, renewableFor: 40, hasRegistry: false },
  com: { worksFor: 0, renewableFor: 36, hasRegistry: true, addsAYear: true },
};
const FATES = [
  ...Array(5).fill("billed"),
  "reminded under a new symbol",
  "billed for two periods",
  "renewed from credit",
  "paid by the customer",
  "bill lost",
  "renewal fails",
  "payment forgotten",
  "put on hold",
  "moved out and back",
  "let go",
];
/** In these the registrar owes something, or the name is in real danger. */
const TROUBLES = ["bill lost", "renewal fails", "payment forgotten"];

export function yearOn(day: number): number {
  const date = new Date(instantOf(day));
  return day + Math.round((date.setUTCFullYear(date.getUTCFullYear() + 1) - instantOf(day)) / 86_400_000);
}

export interface Installation {
  readonly hears: "all mail" | "bills only" | "reports only";
  /** Its bills have no machine lines, and the operator confirms each on its last day. */
  readonly isProse?: boolean;
  readonly asksRegistries: boolean;
  /** It has no mail from before this day, and starts from a list that may be half a year old. */
  readonly startsOn: number;
  readonly isOutage: (day: number) => boolean;
}

export function live(
  name: string,
  { hears, isProse, asksRegistries, startsOn, isOutage }: Installation,
  random: () => number,
) {
  const between = (least: number, most: number) => least + Math.floor(random() * (most - least + 1));
  const tld = TLDS[name.split(".")[1]];
  const isLookedUp = asksRegistries && tld.hasRegistry;
  const story = domainStory(name);
  const seen = { terms: 0, dangers: 0, faults: [] as string[], falseAlarms: [] as string[] };
  const plan: [day: number, act: () => unknown][] = [];
  const born = between(1, 365);
  const truth = { expiry: yearOn(born), isAway: false, holdSince: 0, isPaid: false, isWanted: true };
  const termOfBill = new Map<string, number>();
  const expiries: [since: number, expiry: number][] = [[-Infinity, truth.expiry]];
  let [day, fate, isWarned, listed] = [born, "billed", false, 0];

  const later = (days: number, act: () => unknown) => plan.push([day + days, act]);
  const fault = (what: string) => seen.faults.push(`${name} on day ${day}, ${fate}: ${what}`);
  const report = (code = 1000, operation = "DOMAINREN") =>
    day >= startsOn && hears !== "bills only" && story.report(day, code, operation);

  function bill(until: number, kind = "DOMAINREN", amount = "302.50") {
    const symbol = 1000 + termOfBill.size;
    termOfBill.set(`${symbol}`, truth.expiry);
    if (day >= startsOn && hears !== "reports only")
      story[isProse ? "propose" : "bill"](day, until, kind, { symbol, amount });
  }

  function renew(operation = "DOMAINREN") {
    Object.assign(truth, { expiry: yearOn(truth.expiry), isPaid: false });
    expiries.push([day, truth.expiry]);
    [fate, isWarned] = ["billed", false];
    report(1000, operation);
  }

  /** What is planned for a term is dropped when the term ends. */
  function inTerm(days: number, act: () => unknown) {
    const { expiry } = truth;
    later(days, () => truth.expiry === expiry && act());
  }

  function planTerm() {
    seen.terms++;
    fate = FATES[between(0, FATES.length - 1)];
    // Only a registry tells of the first two, and only it or a report of the third.
    if (!isLookedUp && (/hold|moved/.test(fate) || (fate.includes("customer") && hears === "bills only")))
      fate = "billed";
    // Before the start, and without bills, someone else does the paying.
    if (truth.expiry < startsOn + 50) return inTerm(between(1, 20), renew);
    if (hears === "reports only" && !TROUBLES.includes(fate) && fate !== "let go")
      fate = "renewed from credit";
    const [billed, until] = [between(5, 15), truth.expiry + between(-7, 10)];
    if (!/credit|lost|moved/.test(fate)) inTerm(billed, () => bill(until));
    if (fate.includes("new symbol")) inTerm(billed + between(10, 34), () => bill(until + 3));
    if (fate.includes("two periods")) inTerm(billed, () => bill(until + 1, "DOMAINREN", "290.00"));
    if (/credit|customer/.test(fate)) inTerm(between(16, 22), renew);
    if (fate === "put on hold") later(between(1, 30), () => Object.assign(truth, { holdSince: day }));
    if (fate === "moved out and back") later(between(1, 5), () => Object.assign(truth, { isAway: true }));
    if (fate === "let go")
      inTerm(20, () => {
        truth.isWanted = false;
        if (story.asStoredOn(day).domain) story.note(day, "let_go");
      });
  }

  function pay({ id, variableSymbol, kind }) {
    if (truth.isPaid || termOfBill.get(variableSymbol) !== truth.expiry)
      return fault("a debt was paid twice");
    if (!truth.isWanted || (truth.isAway && kind === "DOMAINREN"))
      return fault("a name that is not ours was paid for");
    truth.isPaid = true;
    story.order(day, id);
    later(between(1, 2), () => story.mark(day, "paid", variableSymbol));
    if (fate === "renewal fails") later(1, () => report(2304));
    else if (fate !== "payment forgotten")
      inTerm(between(0, 1), () => {
        truth.isAway = false;
        renew(kind);
      });
  }

  function askRegistry() {
    if (day > truth.expiry + tld.renewableFor) return story.look(day, null, { outcome: "unregistered" });
    const registrar = truth.isAway ? "REG-OTHER" : name.endsWith(".cz") ? "REG-GENREG" : "WHOLESALER";
    const shown = tld.addsAYear && day >= truth.expiry ? yearOn(truth.expiry) : truth.expiry;
    return story.look(day, shown, {
      registered: born,
      registrar,
      statuses: truth.holdSince ? ["server hold"] : [],
    });
  }

  function causeOfFalseAlarm(risk: string): string {
    const [renewedOn] = expiries.at(-1);
    const isAsked = isLookedUp && !isOutage(day) && !isOutage(day - 1);
    if (renewedOn < startsOn && listed < truth.expiry) return "an old list";
    if (risk === "out_of_dns" && isOutage(day) && isOutage(day - 1)) return "a hold lifted in an outage";
    if (hears === "bills only" && !isAsked) return "no report and no registry";
    if (hears === "bills only" && tld.addsAYear && renewedOn >= expiries.at(-2)[1] - 1)
      return "paid as the registry added a year";
    return `unexplained: ${risk} of ${name} on day ${day}`;
  }

  /** Each piece of advice comes down to asking the registrar, who says how things really stand. */
  function followAdvice({ risk }) {
    if (truth.holdSince) truth.holdSince = 0;
    else if (truth.isAway) {
      story.note(day, "let_go");
      later(2, () => bill(day + 10, "DOMAINTRAN"));
    } else if (truth.expiry - day > 60) {
      seen.falseAlarms.push(causeOfFalseAlarm(risk));
      story.note(day, "set_expiry", truth.expiry);
    } else if (truth.isPaid || hears === "reports only") renew();
    else if (risk !== "unpaid" || story.asStoredOn(day).grounds.cause === "bill_expired") bill(day + 5);
  }

  if (startsOn === 0) {
    day = born - 1;
    bill(born + 13, "DOMAINREG");
    day = born;
    if (isProse) story.confirm("m0");
    if (hears !== "reports only") story.mark(day);
    report(1000, "DOMAINREG");
  }
  for (let restsUntil = 0; day < YEARS * 365 && day <= truth.expiry + tld.renewableFor; day++) {
    if (day === truth.expiry - 50) planTerm();
    const runPlan = () => {
      for (const step of plan.filter(([on]) => on <= day)) plan.splice(plan.indexOf(step), 1)[0][1]();
    };
    runPlan();
    if (day < startsOn) continue;
    // Mail alone does not tell that a registration went through, so the blind spot's advice is to import a list.
    if (day === startsOn || (day === born + 5 && hears === "bills only" && !isLookedUp)) {
      const madeOn = day - between(0, 180);
      listed = expiries.findLast(([since]) => since <= madeOn)[1];
      story.note(day, "import", listed);
    }
    const { checkDueAt = null } = story.asStoredOn(day);
    if (isLookedUp && checkDueAt !== null && checkDueAt <= instantOf(day + 0.5) && !isOutage(day))
      askRegistry();
    const waiting = () => story.asStoredOn(day).waiting.filter(({ lastDay }) => lastDay >= dateOf(day));
    for (const { mailId, payBy } of waiting()) if (payBy <= dateOf(day)) story.confirm(mailId);
    const row = story.asStoredOn(day);
    const bills = row.payable.filter(({ validUntil }) => validUntil >= dateOf(day));
    if (day === truth.expiry + tld.worksFor && truth.isWanted) {
      seen.dangers++;
      if (!isWarned) fault("it went dark unwarned");
    }
    if (truth.holdSince && day === truth.holdSince + 14 && !row.risks.includes("out_of_dns"))
      fault("a hold went unnoticed");
    isWarned ||= Boolean(row.risk) || bills.length + waiting().length > 0;
    if (row.billToConfirm && row.risks.includes("no_bill")) fault("a bill to confirm was called no bill");
    for (const due of bills.filter(({ payBy }) => payBy <= dateOf(day))) pay(due);
    if (row.risk && row.actBy <= dateOf(day) && day >= restsUntil && bills.length === 0) {
      followAdvice(row);
      restsUntil = day + 2;
    }
    runPlan();
  }
  if (day < YEARS * 365 && truth.isWanted) fault("it was lost");
  return seen;
}
