/**
 * Six years of a reseller's life. The truth below knows when each domain really expires and when it is in danger,
 * and shares nothing with the rules but the mail, notes and looks that it hands them.
 */
import { expect, test } from "vitest";
import { seededRandom } from "../../support/corpus.js";
import { domainStory, instantOf } from "../../support/domain-story.js";

const DAYS = 6 * 365;
const DOMAINS = 200;
const FATES = [
  ...Array(7).fill("paid in time"),
  "bill lost",
  "paid late",
  "never paid",
  "renewal fails",
  "paid and forgotten",
  "renewed elsewhere",
  "renewed for years",
  "let go",
];
const FAULTS = ["bill lost", "paid late", "never paid", "renewal fails", "paid and forgotten"];

function live(name: string, random: () => number, hasRdap: boolean, isOutage: (day: number) => boolean) {
  const between = (least: number, most: number) => least + Math.floor(random() * (most - least + 1));
  const isCzech = name.endsWith(".cz");
  const graceDays = isCzech ? 60 : 30;
  const born = between(0, 365);
  const story = domainStory(name)
    .bill(born - 1, born + 13, "DOMAINREG")
    .report(born, 1000, "DOMAINREG");
  const result = { isLost: false, wasFlagged: false, falseAlarms: new Set<string>() };
  let expiry = born + 365;
  let [fate, lastFate] = ["paid in time", ""];
  let plan = new Map<number, () => unknown>();
  let inDanger = false;
  let reacts = false;
  let { lookDueAt } = story.on(born);

  function renew(day: number, years = 1, isReported = true) {
    if (isReported) story.report(day);
    expiry += 365 * years;
    [inDanger, result.wasFlagged, lastFate, plan] = [false, false, fate, new Map()];
  }

  function planYear(today: number) {
    fate = FATES[between(0, FATES.length - 1)];
    [inDanger, reacts] = [FAULTS.includes(fate), random() < 0.6];
    const [billed, due, acts] = [today + between(1, 10), expiry - between(0, 7), today + between(11, 22)];
    if (fate !== "bill lost") plan.set(billed, () => story.bill(billed, due));
    if (fate === "paid in time") plan.set(acts, () => story.mark(acts)).set(acts + between(1, 2), renew);
    if (fate === "paid late") plan.set(expiry + between(1, 20), renew);
    if (fate === "renewal fails") plan.set(acts, () => story.mark(acts).report(acts, 2304));
    if (fate === "paid and forgotten") plan.set(acts, () => story.mark(acts));
    if (fate === "renewed elsewhere") plan.set(acts, () => renew(acts, 1, false));
    if (fate === "renewed for years") plan.set(acts, () => renew(acts, between(2, 3)));
    if (fate === "let go") plan.set(acts, () => story.note(acts, "let_go"));
  }

  function look(day: number) {
    if (day > expiry + graceDays)
      return story.look(day, null, { outcome: day > expiry + graceDays + 5 ? "unregistered" : "deleting" });
    return story.look(day, !isCzech && day >= expiry ? expiry + 365 : expiry, { registered: born });
  }

  for (let day = born; day < DAYS; day++) {
    if (day === expiry - 45) planYear(day);
    plan.get(day)?.(day);
    if (hasRdap && lookDueAt !== null && lookDueAt <= instantOf(day + 0.5) && !isOutage(day)) look(day);
    const row = story.asStoredOn(day);
    lookDueAt = row.lookDueAt;
    if (day > expiry + graceDays) return { ...result, isLost: fate !== "let go" };
    if (row.risk && inDanger) {
      result.wasFlagged = true;
      if (reacts && day + 4 <= expiry + graceDays && ![...plan].some(([at]) => at > day))
        plan.set(day + between(1, 4), renew);
    } else if (row.risk) {
      result.falseAlarms.add(`${lastFate} (${name.split(".")[1]})`);
      // The reseller does as the advice says: checks with the registrar, and enters the date.
      story.note(day, "set_expiry", expiry);
    }
  }
  return result;
}

function simulate(hasRdap: boolean) {
  const random = seededRandom(Number(process.env.SEED ?? 1));
  const outages = Array.from({ length: 30 }, () => Math.floor(random() * DAYS));
  const isOutage = (day: number) => outages.some((start) => day >= start && day < start + 4);
  const lives = Array.from({ length: DOMAINS }, (_, index) =>
    live(`d${index}.${index % 4 ? "cz" : "com"}`, random, hasRdap, isOutage),
  );
  const lost = lives.filter(({ isLost }) => isLost);
  return {
    lost: lost.length,
    lostUnflagged: lost.filter(({ wasFlagged }) => !wasFlagged).length,
    falseAlarms: [...new Set(lives.flatMap(({ falseAlarms }) => [...falseAlarms]))].sort(),
  };
}

test("with RDAP every loss is flagged in time, and the only false alarm is a generic name renewed elsewhere", () => {
  const { lost, ...faults } = simulate(true);
  expect(lost).toBeGreaterThan(40);
  expect(faults).toEqual({ lostUnflagged: 0, falseAlarms: ["renewed elsewhere (com)"] });
});

test("with mail alone every loss is flagged in time, and false alarms come only of what mail does not tell", () => {
  const { lost, ...faults } = simulate(false);
  expect(lost).toBeGreaterThan(40);
  expect(faults).toEqual({
    lostUnflagged: 0,
    falseAlarms: [
      "renewed elsewhere (com)",
      "renewed elsewhere (cz)",
      "renewed for years (com)",
      "renewed for years (cz)",
    ],
  });
});
