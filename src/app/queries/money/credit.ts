import { addDays, addYears, pragueDay } from "../../../protocol/calendar.js";
import type { CreditForecast } from "../../../state/money/credit.js";
import { forecastCredit } from "../../../state/money/credit.js";
import { selectCreditRecords } from "../../../store/money/credit.js";
import type { App } from "../../app.js";
import { updateStaleDomains } from "../../changes/stale-domains.js";

export async function showCredit(app: App): Promise<CreditForecast> {
  await updateStaleDomains(app);
  const today = pragueDay(Date.now());
  return forecastCredit(
    await selectCreditRecords(app.pool, app.settings.currency, addDays(addYears(today, 1), -1)),
    today,
  );
}
