import { explainCode, NAMESERVERS_FAILED } from "../../protocol/result-codes.js";
import { PROCESS_STATUSES, type Process, type ProcessFilter } from "../../state/rows.js";
import { pragueTime } from "../../words/formats.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { type FormatOptions, type ListLayout, printPages } from "../terminal/listing.js";

function describeResult({
  code,
  confirmationId,
  status,
  nameserverCheck,
  subprocess,
  provisional,
}: Process): string {
  const confirmation = status === "pending" && confirmationId !== null ? ` no. ${confirmationId}` : "";
  const { meaning } = explainCode(code);
  const tests =
    nameserverCheck === "failed" && code !== NAMESERVERS_FAILED ? "; name server tests failed" : "";
  return `${code} ${meaning}${confirmation}${tests}${subprocess ? "; a step" : ""}${provisional ? "; provisional" : ""}`;
}

export const PROCESSES: ListLayout<Process> = {
  columns: [
    ["updated", ({ updatedAt }) => pragueTime(updatedAt)],
    "status",
    "operation",
    "object",
    ["ticket", ({ ticketGr, interfaceTicket }) => ticketGr ?? interfaceTicket],
    ["result", describeResult],
  ],
  fields: [
    "id",
    "operation",
    "object",
    "ticketGr",
    "ticketCr",
    "interfaceTicket",
    "requestSubject",
    "confirmationId",
    "status",
    "code",
    "message",
    "nameserverCheck",
    "nameservers",
    "parentId",
    "startedAt",
    "updatedAt",
    "decodedSubject",
    "subprocess",
    "provisional",
  ],
  whenEmpty: "No processes match.",
};

async function processes(options: ProcessFilter & FormatOptions): Promise<void> {
  const { listProcesses } = await import("../../app/queries/search.js");
  return withApp((app) =>
    printPages((page) => listProcesses(app, { ...options, ...page }), PROCESSES, options),
  );
}

export function declare(command: Command): void {
  command
    .description("list requests to the registry, newest first")
    .someOf("--status <statuses>", "only these", PROCESS_STATUSES)
    .option("--object <name>", "only this domain or id")
    .option("--subject <text>", "only those with this in their subject, in any letter case")
    .jsonOrCsv()
    .limit()
    .action(processes);
}
