import type { PaymentKind } from "../../protocol/events.js";
import { PAYMENT_KINDS } from "../../protocol/events.js";
import { PROPOSAL_FIELDS } from "../../protocol/proposal.js";
import { UsageError } from "../../runtime/errors.js";
import { whyNotPayable } from "../../state/money/orders.js";
import type { PaymentRequest, WaitingProposal } from "../../state/rows.js";
import { warnOfRemoval } from "../../words/orders.js";
import { ENGLISH } from "../../words/words.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { describeBill } from "../terminal/bills.js";
import type { FormatOptions, ListLayout } from "../terminal/listing.js";
import { printResult, printRows } from "../terminal/listing.js";
import { count, print, printJson, printWarning } from "../terminal/output.js";
import { typedDay } from "../typed-day.js";

const PROPOSALS: ListLayout<WaitingProposal> = {
  columns: [
    ["mail", "mailId"],
    "kind",
    "domain",
    ["amount", ({ amount, currency }) => amount && `${amount} ${currency ?? ""}`.trim(), "right"],
    ["symbol", "variableSymbol", "right"],
    ["valid until", "validUntil"],
    [
      "plain",
      ({ objections }) =>
        (objections.length > 0 ? "no: " : "yes") +
        objections.map((each) => ENGLISH.proposals.objections[each]).join(" "),
    ],
  ],
  fields: ["mailId", ...PROPOSAL_FIELDS, "payBy", "plain", "sentAt", "subject"],
  whenEmpty: ENGLISH.proposals.none,
};

interface Flags extends FormatOptions {
  readonly symbol?: string;
  readonly amount?: string;
  readonly until?: string;
  readonly domain?: string;
  readonly kind?: PaymentKind;
  readonly currency?: string;
}

const actions = (): Promise<typeof import("../../app/actions/money/enter-bills.js")> =>
  import("../../app/actions/money/enter-bills.js");

async function fieldsOf({
  symbol,
  amount,
  until,
  domain,
  kind,
  currency,
}: Flags): Promise<
  Omit<Flags, "symbol" | "until"> & Partial<Record<"variableSymbol" | "validUntil", string>>
> {
  return {
    variableSymbol: symbol,
    amount,
    validUntil: until && (await typedDay(until)),
    domain,
    kind,
    currency,
  };
}

function report(bill: PaymentRequest, options: FormatOptions): Promise<void> {
  const obstacle = whyNotPayable(bill);
  const state = obstacle ? `not to be paid, since ${ENGLISH.bank.obstacles[obstacle]}` : "now payable";
  return printResult(options, bill, `${describeBill(bill)}: ${bill.id}, ${state}.`);
}

async function proposed(options: FormatOptions): Promise<void> {
  const { listProposals } = await import("../../app/queries/money/bills.js");
  await printRows(await withApp(listProposals), PROPOSALS, options);
}

async function confirmAll(options: FormatOptions): Promise<void> {
  const { confirmPlainProposals } = await actions();
  const { confirmed, waiting } = await withApp((app) => confirmPlainProposals(app, {}));
  if (waiting > 0)
    printWarning(
      `${count(waiting, "proposal is", "proposals are")} not plain. \`domainpost payments proposed\` says why.`,
    );
  await (options.json ? printJson(confirmed) : print(`Confirmed ${count(confirmed.length, "bill")}.`));
}

async function confirm(id: string | undefined, options: Flags & { all?: boolean }): Promise<void> {
  const fields = await fieldsOf(options);
  if (options.all && id === undefined && Object.values(fields).every((value) => value === undefined))
    return confirmAll(options);
  if (options.all || id === undefined)
    throw new UsageError("Give a mail's id, with any corrections, or else --all alone.");
  const [{ confirmProposal }, { showReading }] = [
    await actions(),
    await import("../../app/queries/money/bills.js"),
  ];
  const bill = await withApp(async (app) => {
    const { reading } = await showReading(app, id);
    const made = await confirmProposal(app, { id, ...fields });
    if (reading?.objections.includes("other_account"))
      printWarning(
        `${ENGLISH.proposals.objections.other_account} The bill is paid to PAYEE_ACCOUNT all the same.`,
      );
    return made;
  });
  await report(bill, options);
}

async function add(options: Flags): Promise<void> {
  const [{ addBill }, fields] = [await actions(), await fieldsOf(options)];
  await report(await withApp((app) => addBill(app, fields)), options);
}

async function remove(id: string, options: FormatOptions): Promise<void> {
  const { removeBill } = await actions();
  const { orderId, ...bill } = await withApp((app) => removeBill(app, { id }));
  const warning = warnOfRemoval({ ...bill, orderId }, ENGLISH);
  if (warning) printWarning(warning);
  await printResult(options, bill, `${describeBill(bill)}: removed.`);
}

function withFields(command: Command, areRequired: boolean): Command {
  const option = areRequired ? "requiredOption" : "option";
  command[option]("--symbol <vs>", "the variable symbol");
  command[option]("--amount <sum>", "with VAT");
  command[option]("--until <date>", "the last day to pay");
  return command
    .option("--domain <name>", "the domain that it is for")
    .oneOf("--kind <kind>", `what it is for${areRequired ? ", by default DOMAINREN" : ""}`, PAYMENT_KINDS)
    .option("--currency <code>", "if it is not CURRENCY")
    .json();
}

export function declareEntering(command: Command): void {
  command
    .sub("proposed", "list the bills in mail without machine lines that wait to be confirmed")
    .jsonOrCsv()
    .action(proposed);
  withFields(command.sub("confirm", "make a bill of a proposal; the flags correct what was read"), false)
    .argument("[mail]", "its id")
    .option("--all", "all that are plain")
    .action(confirm);
  withFields(command.sub("add", "enter a bill by hand"), true).action(add);
  command
    .sub("remove", "take back an add or a confirm")
    .argument("<payment>", "its id or variable symbol")
    .json()
    .action(remove);
}
