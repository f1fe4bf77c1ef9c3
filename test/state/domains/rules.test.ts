import { describe, expect, test } from "vitest";
import { dateOf, domainStory, instantOf } from "../../support/domain-story.js";

const cz = () => domainStory("a.cz");
const com = () => domainStory("a.com");
const registered = () => cz().report(0, 1000, "DOMAINREG");
const OTHER = { registrar: "REG-OTHER" };

describe("the standing", () => {
  test.each([
    ["requested", "with only a bill for its registration", cz().bill(0, 14, "DOMAINREG"), 500],
    ["requested", "after a failed transfer", cz().report(0, 2106, "DOMAINTRAN"), 1],
    ["active", "120 days after its expiry", registered(), 485],
    ["former", "121 days after its expiry", registered(), 486],
    ["former", "121 days after its only bill", cz().bill(0, 14), 135],
    ["former", "long after its only report", cz().report(0, 2105), 121],
    ["let_go", "when the user said so", registered().note(5, "let_go"), 6],
    ["active", "when the user took that back", registered().note(5, "let_go").note(6, "keep"), 7],
    ["active", "when it was renewed all the same", registered().note(5, "let_go").report(350), 351],
    ["active", "when a bill shows that it ran for longer", registered().bill(1070, 1090), 1071],
    [
      "active",
      "when the user lists it years after its last mail",
      cz().bill(0, 14).note(900, "import"),
      2000,
    ],
    [
      "active",
      "when the registry has the same registration for longer",
      registered().look(600, 1095, { registered: 0 }),
      601,
    ],
    ["former", "when someone else has registered it", registered().look(600, 900, { registered: 535 }), 601],
    [
      "former",
      "when it went to another registrar",
      registered().look(600, 1095, { registered: 0, ...OTHER }),
      601,
    ],
  ])("is %s %s", (standing, _, story, day) => {
    expect(story.on(day)).toMatchObject(standing === "active" ? { standing } : { standing, risk: null });
  });
});

describe("the expiry", () => {
  test.each([
    ["a registration lasts a year", registered(), 365, "estimate"],
    ["a renewal adds a year to the known expiry", cz().note(0, "import", 30).report(10), 395, "estimate"],
    ["a first renewal gives its anniversary", cz().report(10), 375, "estimate"],
    [
      "a billed transfer renews",
      cz().note(0, "import", 100).bill(1, 14, "DOMAINTRAN").report(5, 1000, "DOMAINTRAN"),
      465,
      "estimate",
    ],
    [
      "a failure may state it",
      cz().report(1, 2105, "DOMAINREN", `No (curExpDate=${dateOf(40)})`),
      40,
      "mail",
    ],
    ["the newest evidence wins", cz().look(0, 30).note(1, "set_expiry", 50), 50, "user"],
    [
      "a look that repeats itself is new evidence",
      cz().note(0, "import").look(0, 30).note(1, "set_expiry", 50).look(2, 30),
      30,
      "registry",
    ],
    ["a look that lags behind a renewal is not", cz().look(0, 30).report(10).look(10, 30), 395, "estimate"],
    [
      "a year that the registry showed first is not added twice",
      cz().look(0, 30).look(9, 395).report(10),
      395,
      "registry",
    ],
  ])("%s", (_, story, day, expirySource) => {
    expect(story.on(11)).toMatchObject({ expiresOn: dateOf(day), expirySource });
  });
});

describe("the risk", () => {
  const held = (story = cz()) => story.note(0, "import").look(0, 30);

  test.each([
    [null, "22 days before the expiry", held(), 8],
    ["no_bill", "21 days before it", held(), 9],
    [null, "with a bill that is not yet due", held().bill(1, 20), 16],
    ["unpaid", "three days before the bill's last day", held().bill(1, 20), 17],
    ["unpaid", "after it", held().bill(1, 20), 30],
    ["expired", "the day after the expiry", held().bill(1, 20), 31],
    ["no_bill", "with a cancelled bill", held().bill(1, 20).mark(2, "cancelled"), 10],
    [null, "two days after paying", held().bill(1, 20).mark(10), 12],
    ["paid_not_fulfilled", "three days after paying", held().bill(1, 20).mark(10), 13],
    ["renewal_failed", "after a failed renewal", held().bill(1, 20).mark(2).report(3, 2304), 10],
    [null, "once a later one has succeeded", held().report(3, 2304).report(4), 10],
    ["no_bill", "past an estimate, which never counts as expired", registered(), 380],
    [null, "before a renewal's anniversary", cz().report(0), 364],
    ["no_bill", "from that anniversary", cz().report(0), 365],
    [null, "for a .cz name that was renewed elsewhere", held().bill(1, 20).look(25, 395), 26],
    ["unpaid", "for a .com name whose registry adds a year", held(com()).bill(1, 20).look(31, 395), 32],
    ["no_bill", "for the same without a bill", held(com()).look(31, 395), 32],
    [null, "once that year is paid for", held(com()).look(31, 395).report(33), 34],
    [null, "once the user gives the new expiry", com().bill(1, 20).note(25, "set_expiry", 395), 26],
    ["gone", "while the registry deletes it", held().look(2, null, { outcome: "deleting" }), 3],
    [null, "for a registration under a day old", registered().look(0, null, { outcome: "unregistered" }), 5],
    [
      "gone",
      "if the registry still lacks it later",
      registered().look(2, null, { outcome: "unregistered" }),
      5,
    ],
    ["gone", "when someone else has registered it", held().look(95, 458, { registered: 93 }), 96],
    ["moved", "at another registrar", held().look(1, 30, OTHER).look(2, 30, OTHER), 3],
    [null, "once that is accepted", held().look(1, 30, OTHER).note(2, "keep"), 3],
    [
      null,
      "after a transfer of ours",
      cz().look(0, 300, OTHER).report(1, 1000, "DOMAINTRAN").look(2, 300),
      3,
    ],
    [
      "moved",
      "when it leaves again after that",
      cz().report(0, 1000, "DOMAINTRAN").look(0, 300).look(1, 300, OTHER),
      3,
    ],
  ])("is %s %s", (risk, _, story, day) => {
    expect(story.on(day)).toMatchObject({ standing: "active", risk, actBy: risk && expect.any(String) });
  });

  test("changes with time alone only when the row said that it might", () => {
    const story = held().bill(1, 20).mark(18);
    for (let day = 18; day < 200; day++) {
      const [{ reviewAt, ...today }, tomorrow] = [story.on(day), story.on(day + 1)];
      if ((reviewAt ?? Infinity) > instantOf(day + 1) + 3000)
        expect(tomorrow, `day ${day}`).toMatchObject(today);
    }
  });
});

test("the registry is asked weekly, daily near the expiry, at once after a renewal, and once about a former name", () => {
  const daysUntilLook = (story, day: number) =>
    Math.round((story.on(day).checkDueAt - instantOf(day)) / 86_400_000);
  expect(daysUntilLook(registered().look(1, 365, { registered: 0 }), 1)).toBe(7);
  expect(daysUntilLook(registered().look(340, 365, { registered: 0 }), 340)).toBe(1);
  expect(daysUntilLook(registered().look(100, 365, { registered: 0 }).report(101), 101)).toBeLessThanOrEqual(
    0,
  );
  expect([
    registered().on(600).checkDueAt,
    registered().look(600, null, { outcome: "unregistered" }).on(900).checkDueAt,
  ]).toEqual([0, null]);
});
