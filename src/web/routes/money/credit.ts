import type { ZodType } from "zod";
import { z } from "zod";
import { setCredit, unsetCredit } from "../../../app/actions/money/credit.js";
import { showCredit } from "../../../app/queries/money/credit.js";
import type { CreditForecast } from "../../../state/money/credit.js";
import { creditPage } from "../../pages/money/credit.js";
import { actionRoutes, get, page, type Routes } from "../../route.js";

const shortfall = z
  .object({
    missing: z.string(),
    payBy: z.iso.date(),
    runsOutOn: z.iso.date(),
    count: z.int(),
    domains: z.array(z.string()),
  })
  .nullable();

const credit = z.object({
  amount: z.string().nullable().describe("The balance. Null until a figure is known"),
  currency: z.string(),
  estimated: z.boolean(),
  figure: z
    .object({ amount: z.string(), at: z.iso.datetime(), by: z.string().nullable() })
    .nullable()
    .describe("What the registrar or a person last said"),
  toppedUp: z.string(),
  charged: z.string(),
  onItsWay: z.string(),
  renewingSoon: z.int(),
  unpricedSoon: z.int(),
  shortfall: shortfall.describe("What to pay in for the next 30 days"),
  yearShortfall: shortfall.describe("What to pay in for twelve months"),
  runsOutOn: z.iso.date().nullable(),
  months: z.array(
    z.object({ month: z.string(), renewals: z.int(), cost: z.string(), balance: z.string().nullable() }),
  ),
  renewals: z.array(z.object({ domain: z.string(), on: z.iso.date(), cost: z.string().nullable() })),
}) satisfies ZodType<CreditForecast>;

const next = (): string => "/credit";

export const CREDIT_ROUTES: Routes = [
  get("/credit", {
    summary: "The credit at the registrar, and how far it goes",
    response: credit,
    answer: ({ app }) => showCredit(app),
  }),
  page("/credit", async ({ app, words }) => creditPage(await showCredit(app), words)),
  actionRoutes("/credit/set", setCredit, {
    summary: "Record the credit that the registrar shows now",
    response: credit,
    button: { next },
  }),
  actionRoutes("/credit/unset", unsetCredit, {
    summary: "Take back a figure that was typed",
    response: credit,
    button: { next, ifGone: next },
  }),
];
