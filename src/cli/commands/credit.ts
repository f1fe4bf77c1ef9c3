import type { CreditForecast } from "../../state/money/credit.js";
import {
  describeAmount,
  describeFigure,
  describeShortfall,
  describeTopUp,
  describeUnpriced,
} from "../../words/describe-credit.js";
import { ENGLISH } from "../../words/words.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import type { FormatOptions } from "../terminal/listing.js";
import { printResult } from "../terminal/listing.js";

function printCredit(forecast: CreditForecast, options: FormatOptions): Promise<void> {
  const { amount, currency, shortfall, yearShortfall, renewals } = forecast;
  const { credit } = ENGLISH;
  const forecastLines =
    renewals.length === 0
      ? [credit.noRenewals]
      : [
          yearShortfall && describeShortfall(yearShortfall, ENGLISH),
          `${credit.forMonth}: ${describeTopUp(shortfall, currency, ENGLISH)}`,
          `${credit.forYear}: ${describeTopUp(yearShortfall, currency, ENGLISH)}`,
          describeUnpriced(forecast, ENGLISH),
        ];
  const lines =
    amount === null
      ? [`${credit.unknown} See \`domainpost credit set\`.`]
      : [
          `${credit.is(describeAmount({ ...forecast, amount }, ENGLISH))}. ${describeFigure(forecast, ENGLISH)}`,
          ...forecastLines,
        ];
  return printResult(options, forecast, lines.filter(Boolean).join("\n"));
}

async function show(options: FormatOptions): Promise<void> {
  const { showCredit } = await import("../../app/queries/money/credit.js");
  await printCredit(await withApp(showCredit), options);
}

const actions = (): Promise<typeof import("../../app/actions/money/credit.js")> =>
  import("../../app/actions/money/credit.js");

async function set(amount: string, options: FormatOptions): Promise<void> {
  const { setCredit } = await actions();
  await printCredit(await withApp((app) => setCredit(app, { amount })), options);
}

async function unset(options: FormatOptions): Promise<void> {
  const { unsetCredit } = await actions();
  await printCredit(await withApp((app) => unsetCredit(app, {})), options);
}

export function declare(command: Command): void {
  command.description("the credit at the registrar, and the day on which it runs out").json().action(show);
  command.sub("set <amount>", "record the credit that the registrar shows now").json().action(set);
  command.sub("unset", "take back the last figure that was typed").json().action(unset);
}
