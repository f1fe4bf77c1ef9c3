/** Five years of a reseller's domains, over ten seeds. `LIVES` sets how many names each seed has. */
import { expect, test } from "vitest";
import { seededRandom } from "../../support/corpus.js";
import { liveOnCredit } from "./simulated-credit.js";
import { type Installation, live } from "./simulated-life.js";
import { HARD_LIVES, liveAndPay } from "./simulated-money.js";

const LIVES = Number(process.env.LIVES ?? 8);

function simulate(mail: string, asksRegistries: boolean) {
  const isProse = mail === "bills in prose only";
  const hears = (isProse ? "bills only" : mail) as Installation["hears"];
  const lives = Array.from({ length: 10 }, (_, seed) => seededRandom(seed + 1)).flatMap((random) => {
    const outages = Array.from({ length: 20 }, () => Math.floor(random() * 1825));
    const isOutage = (day: number) => outages.some((start) => day >= start && day < start + 3);
    return Array.from({ length: LIVES }, (_, index) => {
      const startsOn = index % 8 < 4 ? 0 : 400 + Math.floor(random() * 300);
      const name = `d${index}.${["cz", "sk", "eu", "com"][index % 4]}`;
      return live(name, { hears, isProse, asksRegistries, startsOn, isOutage }, random);
    });
  });
  const all = (field: string) => lives.flatMap((life) => life[field]);
  const sum = (field: string) => all(field).reduce((total, count) => total + count);
  const falseAlarms = {};
  for (const cause of all("falseAlarms").sort()) falseAlarms[cause] = (falseAlarms[cause] ?? 0) + 1;
  if (process.env.LIVES) console.log(mail, asksRegistries, sum("terms"), sum("dangers"), falseAlarms);
  return { faults: all("faults"), dangers: sum("dangers"), causes: Object.keys(falseAlarms) };
}

test.each([
  ["all mail", true, /an old list|in an outage/],
  ["all mail", false, /an old list/],
  ["reports only", true, /an old list|in an outage/],
  ["bills only", true, /an old list|in an outage|no report and no registry|the registry added a year/],
  [
    "bills in prose only",
    true,
    /an old list|in an outage|no report and no registry|the registry added a year/,
  ],
])(
  "with %s (registries: %s) no wanted name goes dark unwarned, and no debt is paid twice",
  (hears, asksRegistries, excused) => {
    const { faults, dangers, causes } = simulate(hears, asksRegistries);
    expect(faults).toEqual([]);
    expect(dangers).toBeGreaterThan(10);
    expect(causes.filter((cause) => !excused.test(cause))).toEqual([]);
  },
);

test("with a careless operator nothing beyond a debt is advised, what is paid in error is shown, and no name is lost", () => {
  const lives = Array.from({ length: 10 }, (_, seed) => seededRandom(seed + 1)).flatMap((random) =>
    Array.from({ length: LIVES }, (_, index) => liveAndPay(`d${index}.cz`, random)),
  );
  expect(lives.flatMap(({ faults }) => faults)).toEqual([]);
  expect(new Set(lives.flatMap((life) => life.lives))).toEqual(HARD_LIVES);
});

function simulateCredit(team: object) {
  const lives = Array.from({ length: 10 }, (_, seed) =>
    liveOnCredit({ size: LIVES, forgets: 0.3, ...team }, seededRandom(seed + 1)),
  );
  const sum = (field: string) => lives.reduce((total, life) => total + life[field], 0);
  const falseAlarms = {};
  for (const cause of lives.flatMap((life) => life.falseAlarms))
    falseAlarms[cause] = (falseAlarms[cause] ?? 0) + 1;
  if (process.env.LIVES) console.log(team, sum("terms"), sum("refusals"), sum("surprises"), falseAlarms);
  return {
    faults: lives.flatMap(({ faults }) => faults),
    refusals: sum("refusals"),
    causes: Object.keys(falseAlarms),
  };
}

test.each([
  [true, true],
  [true, false],
  [false, true],
])(
  "on credit (reports: %s, registries: %s) a forgetful team is warned, and loses no name",
  (hearsReports, asksRegistries) => {
    const { faults, refusals, causes } = simulateCredit({ hearsReports, asksRegistries });
    expect(faults).toEqual([]);
    expect(refusals).toBeGreaterThan(10);
    expect(causes.filter((cause) => cause.startsWith("unexplained"))).toEqual([]);
  },
);

test("the simulation finds a balance that leaves out what was charged", () => {
  const { faults } = simulateCredit({
    hearsReports: true,
    asksRegistries: false,
    spoil: (records) => ({ ...records, charged: "0.00" }),
  });
  expect(faults.join()).toContain("the credit ran out unwarned");
});
