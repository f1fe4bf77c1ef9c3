import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { trackRequest } from "../../src/app/actions/requests.js";
import { seededRandom, shuffled } from "../support/corpus.js";
import { bill, mail, orderReport, REPORTS } from "../support/mails.js";
import { testStore } from "../support/store.js";

const MINUTE = 60_000;
const PASSES = { year: 365 * 1440 * MINUTE, hours: 300 * MINUTE };
const STORIES = readFileSync(new URL("tracked-stories.txt", import.meta.url), "utf8")
  .split("\n")
  .filter((line) => /^\w/.test(line))
  .map((line) => line.split("|").map((cell) => cell.trim()));

/** Each step as a mail, or as a request to track. The story ends now. */
function stepsOf(story: string, object: string, suffix: string) {
  const words = story.split(" ");
  let at = Date.now() - words.reduce((sum, word) => sum + (PASSES[word] ?? 10 * MINUTE), 0);
  const own = (text: string) => text.replace(/OBJ|DOST|dost/g, `$&${suffix}`);
  return words.flatMap((word) => {
    at += PASSES[word] ?? 10 * MINUTE;
    const [date, [kind, code, about, ticket]] = [new Date(at), word.split(":")];
    const [, operation, reference] = /^([A-Z]+)=(.*)/.exec(word) ?? [];
    if (reference)
      return {
        reference: own(reference),
        operation: `DOMAIN${operation}`,
        object,
        sentAt: date.toISOString(),
      };
    if (kind === "bill")
      return bill(object, 1, { kind: `DOMAIN${code}`, date, until: new Date(at + 14 * 1440 * MINUTE) });
    if (kind === "prose") return mail("Chyba", { from: REPORTS, subject: `Re: ${own(code)}`, date });
    if (!code) return [];
    return orderReport(object, Number(code), {
      operation: `DOMAIN${kind}`,
      step: kind === "STEP",
      about: about === "-" ? "" : `Order ${own(about)}`,
      ticket,
      date,
    });
  });
}

test.each(["as told", "backwards", "shuffled"])(
  "each story ends as it should, with its steps %s",
  async (order) => {
    const { app, store, sql } = await testStore();
    const [random, found] = [seededRandom(1), []];
    for (const [index, [name, story]] of STORIES.entries()) {
      const steps = stepsOf(story, `story-${index}.cz`, `${index}`);
      for (const step of {
        "as told": steps,
        backwards: steps.toReversed(),
        shuffled: shuffled(steps, random),
      }[order])
        await (Buffer.isBuffer(step) ? store([step]) : trackRequest(app, step));
      const rows = await sql(
        "SELECT status FROM domainpost.tracked_requests WHERE object = $1 ORDER BY sent_at",
        [`story-${index}.cz`],
      );
      found.push([name, rows.map(({ status }) => status).join(" ")]);
    }
    expect(found).toEqual(STORIES.map(([name, , wanted]) => [name, wanted]));
  },
);

/** The reports of one attempt, as a step or not and a code, and whether it truly succeeded. */
function attempt(operation: string, pick) {
  const reports =
    operation === "DOMAINUPD"
      ? pick([
          [],
          [],
          [[true, 1000]],
          [
            [true, 1001],
            [true, 1000],
          ],
          [[true, 2106]],
        ])
      : [];
  if (reports.at(-1)?.[1] === 2106) return { reports, truth: "failed" };
  const tests = operation === "DOMAINTRAN" ? [[]] : [[], [1800], [2801], [2801, 1800]];
  const codes = [...pick([[], [], [1001]]), ...pick([[1000, ...pick(tests)], [1000], [1000], [2304]])];
  return {
    reports: [...reports, ...codes.map((code) => [false, code])],
    truth: codes.includes(1000) ? "succeeded" : "failed",
  };
}

test("of 1,000 orders with steps, retries, refusals, silence, duplicates and shuffled mail, each ends as it did, and none early", async () => {
  const { app, store, sql, notifications } = await testStore();
  const random = seededRandom(Number(process.env.SEED ?? 1));
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const [truths, failures, steps] = [new Map(), new Map(), []];
  for (let number = 1; number <= 1000; number++) {
    const [reference, object, operation] = [
      `OBJ-${number}`,
      `d${number % 400}.cz`,
      pick(["DOMAINREG", "DOMAINTRAN", "DOMAINUPD"]),
    ];
    let at = Date.now() - 600 * MINUTE;
    steps.push({ reference, operation, object, sentAt: new Date(at).toISOString() });
    const fate = pick(["silence", "prose", ...Array(10).fill("answered")]);
    if (fate === "prose")
      steps.push(mail(`Žádost ${reference} byla odmítnuta.`, { from: "auto-reg@domainmaster.cz" }));
    truths.set(reference, "waiting");
    for (
      let tries = 0;
      fate === "answered" && (tries === 0 || (truths.get(reference) === "failed" && random() < 0.6));
      tries++
    ) {
      const { reports, truth } = attempt(operation, pick);
      for (const [step, code] of reports) {
        at += MINUTE;
        const raw = orderReport(object, code, {
          operation,
          step,
          about: `Objednávka ${reference}`,
          ticket: `${number}_${tries}`,
          date: new Date(at),
        });
        steps.push(...pick([[raw], [raw], [raw, raw]]));
      }
      truths.set(reference, truth);
      if (truth === "failed") failures.set(reference, (failures.get(reference) ?? 0) + 1);
    }
  }
  for (const left = shuffled(steps, random); left.length > 0; ) {
    const some = left.splice(0, 30);
    await Promise.all([
      store(some.filter(Buffer.isBuffer)),
      ...some.filter((step) => step.reference).map((step) => trackRequest(app, step)),
    ]);
  }
  const rows = await sql("SELECT reference, status FROM domainpost.tracked_requests");
  expect(new Map(rows.map(({ reference, status }) => [reference, status]))).toEqual(truths);
  const told = await notifications();
  const timesTold = (reference, type) =>
    told.filter((each) => each.type === type && each.subject === reference).length;
  const wrong = [...truths].filter(
    ([reference, truth]) =>
      timesTold(reference, "tracked.succeeded") !== Number(truth === "succeeded") ||
      timesTold(reference, "tracked.failed") > (failures.get(reference) ?? 0) ||
      (truth === "failed" && timesTold(reference, "tracked.failed") === 0),
  );
  expect([wrong, new Set(truths.values()).size]).toEqual([[], 3]);
});
