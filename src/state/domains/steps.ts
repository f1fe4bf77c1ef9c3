/** A domain's mail, notes and looks as one sequence in time. */
import { calendarDay } from "../../protocol/calendar.js";
import type { ProcessState } from "../processes.js";
import type { History, Look, Note } from "./types.js";

export type Step = { readonly at: number } & (
  | { readonly type: "registered" | "renewed" | "changed" | "refused" }
  | { readonly type: "billed"; readonly validUntil: string; readonly isRenewal: boolean }
  | { readonly type: "stated"; readonly expiresOn: string }
  | { readonly type: "noted"; readonly note: Note }
  | { readonly type: "looked"; readonly look: Look }
);

function stepsOfProcess({ row, succeededAt }: ProcessState, { payments }: History): Step[] {
  // A transfer is billed only when it comes with a renewal.
  const renews =
    row.operation === "DOMAINREN" ||
    (row.operation === "DOMAINTRAN" && payments.some((payment) => payment.row.processId === row.id));
  if (succeededAt !== null)
    return [
      {
        at: succeededAt,
        type: row.operation === "DOMAINREG" ? "registered" : renews ? "renewed" : "changed",
      },
    ];
  const at = Date.parse(row.updatedAt);
  const [, y, m, d] = /curExpDate ?= ?(\d{4})-(\d\d)-(\d\d)/i.exec(row.message) ?? [];
  const expiresOn =
    Number(y) >= 1990 && Number(y) < 3000 ? calendarDay(Number(y), Number(m), Number(d)) : null;
  return [expiresOn ? { at, type: "stated", expiresOn } : { at, type: "refused" }];
}

export function stepsOf(history: History): Step[] {
  const { payments, processes, notes, looks } = history;
  return [
    ...payments.map(
      ({ row }): Step => ({
        at: Date.parse(row.requestedAt),
        type: "billed",
        validUntil: row.validUntil,
        isRenewal: row.kind === "DOMAINREN",
      }),
    ),
    ...processes.flatMap((process) => stepsOfProcess(process, history)),
    ...notes.map((note): Step => ({ at: note.at, type: "noted", note })),
    ...looks.flatMap((look) =>
      [look.firstSeenAt, look.lastSeenAt].map((at): Step => ({ at, type: "looked", look })),
    ),
  ].sort((a, b) => a.at - b.at);
}
