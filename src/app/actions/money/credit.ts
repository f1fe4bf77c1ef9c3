import { z } from "zod";
import { quote } from "../../../protocol/findings.js";
import { NotFoundError, UsageError } from "../../../runtime/errors.js";
import { insertCreditFigure, withdrawCreditFigure } from "../../../store/money/credit.js";
import { errorText } from "../../../words/refusals.js";
import { action } from "../../action.js";
import { change } from "../../changes/change.js";
import { showCredit } from "../../queries/money/credit.js";

/** What a person saw as the credit at the registrar. */

/** People copy it from a page, with spaces and a comma. It may be overdrawn. */
function readFigure(typed: string): string {
  const [, sign = "", whole, cents = ""] =
    /^(-?)(\d{1,11})(?:[.,](\d\d?))?$/.exec(typed.replace(/\s/g, "")) ?? [];
  if (whole === undefined) throw new UsageError(errorText("notACredit", quote(typed)));
  return `${sign}${whole}.${cents.padEnd(2, "0")}`;
}

export const setCredit = action({
  input: z.object({ amount: z.string().max(40).describe("In CURRENCY, such as 1250.50") }),
  async run({ amount }, caller) {
    const figure = readFigure(amount);
    await change(caller.pool, (tx) =>
      insertCreditFigure(tx, figure, caller.settings.currency, caller.actor).then(() => ({})),
    );
    return showCredit(caller);
  },
});

export const unsetCredit = action({
  input: z.object({
    at: z.iso.datetime().optional().describe("The time of the figure. By default the newest that was typed"),
  }),
  async run({ at }, caller) {
    await change(caller.pool, async (tx) => {
      if (!(await withdrawCreditFigure(tx, at, caller.actor)))
        throw new NotFoundError(errorText("noCreditFigure"));
      return {};
    });
    return showCredit(caller);
  },
});
