/**
 * A team whose names renew from credit. The registrar tries each name once, on its day, and does nothing if the credit
 * is short. The team knows its credit only from figures that it types in, and may forget to top up.
 */

import { creditStatusOf } from "../../../src/state/money/credit.js";
import { dateOf, domainStory, instantOf } from "../../support/domain-story.js";
import { yearOn } from "./simulated-life.js";

const YEARS = 5;
const TLDS = [
  { tld: "cz", price: 300, worksFor: 30, hasRegistry: true },
  { tld: "sk", price: 450, worksFor: 0, hasRegistry: true },
  { tld: "eu", price: 250, worksFor: 0, hasRegistry: false },
  { tld: "com", price: 400, worksFor: 0, hasRegistry: true },
];

export interface Team {
  readonly size: number;
  readonly hearsReports: boolean;
  readonly asksRegistries: boolean;
  /** How often it does nothing about a short credit until a name is at risk. */
  readonly forgets: number;
  /** A fault to plant. */
  readonly spoil?: (records: object) => object;
}

export function liveOnCredit(team: Team, random: () => number) {
  const { size, hearsReports, asksRegistries, forgets, spoil = (records) => records } = team;
  const between = (least: number, most: number) => least + Math.floor(random() * (most - least + 1));
  const lead = [7, 14, 30][between(0, 2)];
  // Nobody is told of a new price, so the credit may run out unforeseen. Each name must be saved all the same.
  const hasRisingPrices = random() < 0.5;
  const seen = { terms: 0, refusals: 0, surprises: 0, faults: [] as string[], falseAlarms: [] as string[] };
  const topUps = [];
  const truth = { credit: between(0, 2000), inflation: 1, arrivals: [] as [day: number, amount: number][] };
  let [day, figure, ignoresUntil, warnedOn] = [0, null, 0, -Infinity];

  const names = Array.from({ length: size }, (_, index) => {
    const terms = TLDS[index % TLDS.length];
    const name = `d${index}.${terms.tld}`;
    const expiry = between(70, 360);
    const story = domainStory(name, { autoRenewDays: lead });
    // Its last bill is from before the team turned to credit.
    story.bill(expiry - 380, expiry - 365, "DOMAINREN", { amount: `${terms.price}.00` }).report(expiry - 375);
    story.note(0, "import", expiry);
    return {
      ...terms,
      name,
      story,
      expiry,
      isWarned: false,
      isLookedUp: asksRegistries && terms.hasRegistry,
    };
  });

  const costOf = ({ price }) => Math.round(price * truth.inflation);
  const typeFigure = () =>
    (figure = {
      amount: `${truth.credit}.00`,
      at: new Date(instantOf(day) + 9000).toISOString(),
      by: "team",
    });

  function renew(name) {
    truth.credit -= costOf(name);
    Object.assign(name, { expiry: yearOn(name.expiry), isWarned: false });
    seen.terms++;
    if (hearsReports) name.story.report(day);
  }

  function status(rows) {
    const spent = rows.flatMap(({ charges, yearPrice }) =>
      charges.filter(({ at }) => at > figure.at).map(({ amount }) => Number(amount ?? yearPrice)),
    );
    const renewals = rows
      .filter(({ renewsOn }) => renewsOn)
      .map(({ domain, renewsOn, yearPrice }) => ({ domain, on: renewsOn, cost: yearPrice }));
    renewals.sort((a, b) => a.on.localeCompare(b.on));
    const charged = spent.reduce((sum, amount) => sum + amount, 0).toFixed(2);
    return creditStatusOf(spoil({ currency: "CZK", figure, topUps, charged, renewals }), dateOf(day));
  }

  /** The team looks at the registrar before it pays. It pays in what is asked, and some more. */
  function topUp({ missing }) {
    const due = names
      .filter(({ expiry }) => expiry - lead <= day + 30)
      .reduce((sum, name) => sum + costOf(name), 0);
    typeFigure();
    if (truth.credit >= due) return void seen.falseAlarms.push("short credit");
    const amount = Math.ceil(Number(missing)) + between(0, 3) * 500;
    topUps.push({
      amount: `${amount}.00`,
      paidOn: dateOf(day),
      knownAt: new Date(instantOf(day) + 9500).toISOString(),
    });
    truth.arrivals.push([day + between(1, 2), amount]);
  }

  /** The advice comes down to calling the registrar, who renews the name at once if there is money. */
  function rescue(name, { cause }) {
    if (name.expiry - day > 60) {
      seen.falseAlarms.push(
        !hearsReports && cause === "auto_renewed"
          ? "paid as the registry added a year"
          : hearsReports || name.isLookedUp
            ? `unexplained: ${name.name} on day ${day}`
            : "no report and no registry",
      );
      return name.story.note(day, "set_expiry", name.expiry);
    }
    truth.credit = Math.max(truth.credit, costOf(name));
    renew(name);
    if (!hearsReports) name.story.note(day, "set_expiry", name.expiry);
    typeFigure();
  }

  typeFigure();
  for (; day < YEARS * 365; day++) {
    if (hasRisingPrices && day % 365 === 200) truth.inflation *= 1 + between(0, 8) / 100;
    for (const [on, amount] of truth.arrivals) if (on === day) truth.credit += amount;
    for (const name of names.filter(({ expiry }) => expiry - lead === day)) {
      if (truth.credit >= costOf(name)) renew(name);
      else {
        seen.refusals++;
        if (warnedOn >= day - 30) continue;
        if (hasRisingPrices) seen.surprises++;
        else seen.faults.push(`the credit ran out unwarned on day ${day}`);
      }
    }
    if (day % 90 === 89 && truth.arrivals.every(([on]) => on <= day)) typeFigure();
    for (const { story, isLookedUp, expiry, tld } of names)
      if (isLookedUp && story.asStoredOn(day).checkDueAt <= instantOf(day + 0.5))
        story.look(day, expiry, { registrar: tld === "cz" ? "REG-GENREG" : "WHOLESALER" });

    const rows = names.map(({ story }) => story.asStoredOn(day));
    const { shortfall } = status(rows);
    if (shortfall) warnedOn = day;
    if (shortfall && shortfall.payBy <= dateOf(day) && day >= ignoresUntil) {
      const isForgotten = random() < forgets;
      ignoresUntil = day + (isForgotten ? 40 : 3);
      if (!isForgotten) topUp(shortfall);
    }
    names.forEach((name, index) => {
      const { risk, actBy, payable, grounds } = rows[index];
      name.isWarned ||= risk !== null;
      if (payable.some(({ validUntil }) => validUntil >= dateOf(day)))
        seen.faults.push(`${name.name} was to be paid twice`);
      if (risk && actBy <= dateOf(day)) rescue(name, grounds);
      if (day > name.expiry + name.worksFor)
        seen.faults.push(`${name.name} went dark on day ${day}, ${name.isWarned ? "warned" : "unwarned"}`);
    });
    // Now and then the registrar mails a bill all the same.
    for (const { story, expiry, price } of names)
      if (expiry - lead - 10 === day && random() < 0.2)
        story.bill(day, expiry, "DOMAINREN", { amount: `${Math.round(price * truth.inflation)}.00` });
  }
  return seen;
}
