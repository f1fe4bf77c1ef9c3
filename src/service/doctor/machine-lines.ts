/** How much of the registrar's mail has machine lines, and what follows from that. */

import type { App } from "../../app/app.js";
import type { SenderFigures } from "../../app/queries/diagnostics.js";
import { selectSenderFigures } from "../../app/queries/diagnostics.js";
import { type Diagnosis, ok, warning } from "./diagnosis.js";

function judgeBills(seen: string, { mails, withLines, proposals, receipts }: SenderFigures): Diagnosis {
  if (withLines === mails) return ok("machine lines", `${seen} Its bills are ready to pay as they come.`);
  const unread = mails - withLines - proposals - receipts;
  const rest = `Of the rest, ${proposals} proposed a bill, ${receipts} were receipts, and ${unread} were left for a person to read.`;
  if (withLines + proposals === 0)
    return warning(
      "machine lines",
      `${seen} ${rest} No bill has been read from it. If that mail was stored by an earlier release, run \`domainpost reprocess\`. Otherwise enter its bills with \`domainpost payments add\`.`,
    );
  const advice =
    proposals > 0
      ? " A proposed bill is paid only once a person confirms it: see `domainpost payments proposed`."
      : "";
  return ok("machine lines", `${seen} ${rest}${advice}`);
}

function judgeReports(seen: string, { mails, withLines }: SenderFigures): Diagnosis {
  return withLines * 4 >= mails
    ? ok("machine lines", `${seen} Those tell how each request ended.`)
    : warning(
        "machine lines",
        `${seen} Without them a failed request is not recognised, and a renewal shows only in a later expiry. So keep RDAP_URL on, or set MASTERAPI_USER.`,
      );
}

export async function* checkMachineLines({ pool, settings: { policy } }: App): AsyncGenerator<Diagnosis> {
  const { billingSenders, processSenders } = policy;
  for (const figures of await selectSenderFigures(pool, [
    ...new Set([...billingSenders, ...processSenders]),
  ])) {
    const { sender, mails, withLines } = figures;
    const seen = `In the last year, ${withLines} of ${mails} mails from ${sender} had machine lines (${Math.floor((100 * withLines) / mails)}%).`;
    yield (billingSenders.includes(sender) ? judgeBills : judgeReports)(seen, figures);
  }
}
