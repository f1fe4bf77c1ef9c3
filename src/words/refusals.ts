/** Why something that a person asked for was not done. Commands and the API say it in English, and pages in either language. */

import type { ProposalField } from "../protocol/proposal.js";
import type { Obstacle } from "../state/money/orders.js";
import { BANK_WORDS } from "./bank.js";
import { czechDay } from "./formats.js";
import { inBoth, type Language } from "./language.js";
import { PROPOSAL_WORDS } from "./proposals.js";

const REFUSALS = inBoth(
  {
    notAList: "It is an old workbook, an archive or a document. Save it as CSV or .xlsx.",
    badWorkbook: (why: string): string => `The workbook cannot be read. ${why} Save it as CSV.`,
    tooNarrow: "Its date was saved as ########. Widen that column, and save the file again.",
    textTooLong: (isNote: boolean, most: number): string =>
      `Its ${isNote ? "note" : "customer"} has over ${most} characters.`,
    notText: "It is not text, so it is not a list of domains.",
    listTooLong: (lines: number): string => `It has over ${lines} lines.`,
    tooManyFaults: (lines: number): string =>
      `Over ${lines} of its lines name no domain, so it is not a list of them.`,
    openQuote: "A quotation mark in it is never closed.",
    emptyList: "It names no domain.",
    severalDates: 'Several columns hold dates. Head the right one "Expiry".',
    severalNames: "It has several names. Give one a line, or head the columns.",
    notAName: (text: string): string => `${text} is not a domain name.`,
    hostedName: (name: string): string =>
      `${name} lies under a hosting service, and is not a registered name.`,
    notADate: (_text: string, why: string): string => why,
    tooFarAhead: (day: string): string =>
      `${day} is over ten years ahead, which no registry allows. Look for a typo.`,
    conflict: (
      domain: string,
      field: "expiresOn" | "customer" | "note",
      line: number,
      sheet: string | null,
    ): string =>
      `${domain} has another ${field === "expiresOn" ? "expiry" : field} on line ${line}${sheet ? ` of "${sheet}"` : ""}, which stands.`,
    inLine: (line: number, { en }: InEachLanguage, sheet: string | null): string =>
      `${sheet ? `Sheet "${sheet}", line` : "Line"} ${line}: ${en}`,
    cellError: (domain: string, isNote: boolean, error: string | null): string =>
      `${domain} is read without its ${isNote ? "note" : "customer"}, which is ${error ? `the error ${error}` : "a formula without a stored value"}.`,
    noValues:
      "It has a formula without a stored value. Open the workbook in a spreadsheet program, and save it again.",
    hasPassword: "The workbook is protected by a password. Save a copy without one.",
    isMarkup:
      "It is a web page (HTML) or XML, whatever its name says. Open it in a spreadsheet program, and save it as .xlsx or CSV.",
    onlyHidden: (sheet: string): string =>
      `Only the hidden sheet "${sheet}" has domains. Unhide it if it is the list.`,
    tooManyCells: (most: number): string =>
      `It has over ${most} cells. Take out the columns that are not needed.`,
    chooseColumns: "Choose one column for the names, and at most one for each of the rest.",
    chooseExpiry: "Several columns hold dates. Choose the one with the expiry.",
    uploadGone: "That preview is over a day old. Choose the file again.",
    tooCostly: "Reading it takes too much time or memory. Split it into smaller files.",
    tooManyEntries: (all: number, ofOne: number): string =>
      `There are over ${all} entries, or over ${ofOne} under one variable symbol. Export a shorter period. Nothing was imported.`,
    unknownDomain: (name: string): string =>
      `${name} is not a known domain. \`domainpost domains import\` adds one.`,
    notACredit: (text: string): string => `${text} is not an amount. Type it as 1250.50 or 1 250,50.`,
    noCreditFigure: "There is no typed figure of the credit to take back.",
    onlyDomainsHaveCustomers: "Only a request about a domain can have a customer.",
    periodReversed: (from: string, to: string): string =>
      `The period starts on ${from}, after its end on ${to}.`,
    outOfScope: (scope: string): string => `This token has the scope "${scope}", which does not cover that.`,
    sameReference: (typed: string, known: string, what: string): string =>
      `${typed} counts as the reference ${known}, which is tracked as ${what}. References are told apart by their words, and not by letter case or by the punctuation between words, since mail may change those. Choose another.`,
    hasSucceeded: (reference: string): string =>
      `${reference} has succeeded, so do not send it again. Nothing was changed.`,
    notStopped: (reference: string): string => `The tracking of ${reference} has not been stopped.`,
    unknownCustomer: (name: string): string => `No domain has the customer ${name}.`,
    changedMeanwhile: (name: string, now: string): string =>
      `${name} has been changed since you opened it, to "${now}". Nothing was saved.`,
    notOnlyImported: (name: string): string =>
      `${name} is known from the registrar too, so it cannot be removed. Let it go instead.`,
    noRegistries: "RDAP_URL is off, so no registry is asked.",
    badBillField: (_text: string, why: string): string => `${why} Nothing was entered.`,
    billLacks: (fields: readonly ProposalField[]): string =>
      `A bill needs its ${fields.map((field) => PROPOSAL_WORDS.en.fields[field].toLowerCase()).join(", ")}. Give what is missing. Nothing was entered.`,
    zeroBill: "Neither the symbol nor the amount of a bill can be zero. Nothing was entered.",
    creditForDomain: "A bill for credit is for no domain. Nothing was entered.",
    symbolTaken: (symbol: string, id: string): string =>
      `The bill ${id} has the symbol ${symbol} already, with other terms. If it was entered wrongly, remove it first. Nothing was entered.`,
    noProposal: (id: string): string =>
      `No mail with the id ${id} proposes a bill. \`domainpost payments proposed\` lists those that do.`,
    confirmedAlready: (id: string): string =>
      `This mail has been confirmed already, as the bill ${id}, with other terms. To correct that bill, remove it first.`,
    fromLines: (id: string): string =>
      `${id} came in machine lines, so it cannot be removed. Cancel it instead.`,
    noAttachment: (id: string): string => `The mail ${id} has no such attachment.`,
    unknownBill: (name: string): string => `No bill has the id or variable symbol ${name}.`,
    severalBills: (symbol: string, choices: string): string =>
      `Several bills have the variable symbol ${symbol}. Name one by its id:\n  ${choices}`,
    isFulfilled: (id: string): string =>
      `${id} is fulfilled: the registrar has acted on it. Nothing was changed.`,
    isDebited: (id: string): string => `${id} was paid according to a bank statement. Nothing was changed.`,
    noMark: (id: string): string => `${id} has no mark to undo. Nothing was changed.`,
    nothingToAccept: (id: string, why: Obstacle): string =>
      `${id} has nothing to accept: ${BANK_WORDS.en.obstacles[why]}. Nothing was changed.`,
    nowAsks: (name: string, amount: string): string =>
      `The bill for ${name} now asks ${amount}. Nothing was changed.`,
    leftOut: (name: string, why: Obstacle): string =>
      `No order was made. ${name} is left out: ${BANK_WORDS.en.obstacles[why]}.`,
    unknownOrder: (id: string): string =>
      `No order has the number ${id}. \`domainpost payments orders\` lists them.`,
    orderDebited: (id: number, debited: number, count: number): string =>
      `${debited} of the ${count} bills in order ${id} were debited, so it seems that it was signed. Nothing was changed. Look in the bank. If those were paid by hand, or the bank left the others out, void it all the same with --yes, or "yes": true.`,
    orderVoid: (id: number): string => `Order ${id} is void, so its file must not be used. Make a new order.`,
    madeAlready: (id: number): string =>
      `That has been ordered already, as order ${id}. No other order was made.`,
    notSettled: (id: string): string => `No settled debit has the id ${id}.`,
    dueTooSoon: (day: string): string => `It cannot be snoozed, since it is to be dealt with by ${day}.`,
    noPayer: "Set PAYER_ACCOUNT to your own account, as a Czech IBAN or number/bank.",
    noPayee: "Set PAYEE_ACCOUNT to the registrar's account, as a Czech IBAN or number/bank.",
    notAStatement: (name: string, why: string): string => `${name}: ${why} Nothing was imported.`,
    unknownDoubt: (id: string): string => `No debit in doubt has the id ${id}.`,
    otherSymbol: (id: string): string =>
      `${id} has another variable symbol than the debit. Nothing was changed.`,
    unknownMail: (id: string): string => `No stored mail has the id ${id}.`,
    notHeld: (id: string): string =>
      `No quarantined mail has the id ${id}. \`domainpost quarantine\` lists them.`,
    notReleased: (id: string): string => `${id} has not been released.`,
    nothingReadable: (id: string): string =>
      `${id} has nothing that can be read with certainty. Act on it by hand, then run \`domainpost quarantine dismiss ${id}\`.`,
    unknownItem: (name: string): string =>
      `Nothing about ${name} needs a person. \`domainpost today --json\` gives each item's id.`,
    notInFuture: (day: string): string =>
      `${day} is not in the future. Give the day on which the item is to come back.`,
    tooLateToSnooze: (domain: string, day: string): string =>
      `${domain} cannot be snoozed: the day on which it stops working is ${day}. Act on it, or let it go.`,
    notTracked: (reference: string): string => `No request is tracked as ${reference}.`,
    trackedOtherwise: (reference: string, what: string): string =>
      `${reference} is tracked already, as ${what}. Stop tracking it, or choose another reference.`,
    notAnId: (text: string): string => `${text} is not the id of a contact or holder.`,
    nothingStored: (subject: string): string => `Nothing is stored about ${subject}.`,
    chooseFile: "Choose a file.",
    chooseBill: "Tick at least one bill.",
    chooseDomain: "Tick at least one domain.",
    giveNames: "Type or paste some names, or choose a file.",
    badInput: (details: string): string => details,
    tooLarge: (megabytes: number): string =>
      `That is more than can be sent at once. A file may have ${megabytes} MB.`,
    oldCalendarLink: "This calendar link is wrong, or has been replaced.",
    readOnly: "Your token may only read.",
    noPage: "There is nothing at this address.",
    crossSite: "Requests from other sites are refused.",
    unavailable: "The service cannot answer just now. Its log says why.",
  },
  {
    notAList: "Soubor je starý sešit, archiv nebo dokument. Uložte ho jako CSV nebo .xlsx.",
    badWorkbook: () => "Sešit nelze přečíst: je poškozený, nebo příliš velký. Uložte ho jako CSV.",
    tooNarrow: "Datum se uložilo jako ########. Rozšiřte sloupec a soubor uložte znovu.",
    textTooLong: (isNote, most) => `${isNote ? "Poznámka" : "Jméno zákazníka"} má přes ${most} znaků.`,
    notText: "Soubor není text, takže to není seznam domén.",
    listTooLong: (lines) => `Soubor má přes ${lines} řádků.`,
    tooManyFaults: (lines) => `Přes ${lines} řádků neobsahuje doménu, takže to není seznam domén.`,
    openQuote: "V seznamu chybí uzavírací uvozovka.",
    emptyList: "V seznamu není žádná doména.",
    severalDates: "Datum je ve více sloupcích. Ten správný nadepište „Expirace“.",
    severalNames: "Je tu více domén. Pište jednu na řádek, nebo sloupce nadepište.",
    notAName: (text) => `${text} není název domény.`,
    hostedName: (name) => `${name} je adresa u hostingové služby, ne registrovaná doména.`,
    notADate: (text) => `${text} není jednoznačné datum. Napište je třeba jako 16. 3. 2027.`,
    tooFarAhead: (day) =>
      `${czechDay(day)} je za více než deset let, což žádný registr nedovoluje. Není v datu překlep?`,
    conflict: (domain, field, line, sheet) =>
      `${domain} má na řádku ${line}${sheet ? ` listu „${sheet}“` : ""} ${{ expiresOn: "jinou expiraci", customer: "jiného zákazníka", note: "jinou poznámku" }[field]}. Platí dřívější řádek.`,
    inLine: (line, { cs }, sheet) => `${sheet ? `List „${sheet}“, řádek` : "Řádek"} ${line}: ${cs}`,
    cellError: (domain, isNote, error) =>
      `${domain} se načte bez ${isNote ? "poznámky" : "zákazníka"}, v buňce je ${error ? `chyba ${error}` : "vzorec bez uložené hodnoty"}.`,
    noValues: "Je tu vzorec bez uložené hodnoty. Otevřete sešit v tabulkovém procesoru a znovu ho uložte.",
    hasPassword: "Sešit je chráněný heslem. Uložte kopii bez hesla.",
    isMarkup:
      "Soubor je webová stránka (HTML) nebo XML, ať se jmenuje jakkoli. Otevřete ho v tabulkovém procesoru a uložte jako .xlsx nebo CSV.",
    onlyHidden: (sheet) => `Domény jsou jen na skrytém listu „${sheet}“. Je-li to ten pravý, zobrazte ho.`,
    tooManyCells: (most) => `Soubor má přes ${most} buněk. Odstraňte nepotřebné sloupce.`,
    chooseColumns: "Zvolte jeden sloupec s doménami a nejvýš jeden pro každý další údaj.",
    chooseExpiry: "Data jsou v několika sloupcích. Zvolte ten s expirací.",
    uploadGone: "Tento náhled je starší než den. Vyberte soubor znovu.",
    tooCostly: "Čtení souboru vyžaduje příliš mnoho času nebo paměti. Rozdělte ho na menší.",
    tooManyEntries: (all, ofOne) =>
      `Výpis má přes ${all} položek, nebo přes ${ofOne} pod jedním variabilním symbolem. Exportujte kratší období. Nic se nenačetlo.`,
    unknownDomain: (name) => `Doménu ${name} neznáme. Přidat ji můžete na stránce Domény.`,
    notACredit: (text) => `${text} není částka. Zadejte ji jako 1 250,50.`,
    noCreditFigure: "Žádný ručně zadaný stav kreditu tu není.",
    onlyDomainsHaveCustomers: "Zákazníka může mít jen žádost, která se týká domény.",
    periodReversed: (from, to) => `Období začíná ${czechDay(from)}, tedy až po svém konci ${czechDay(to)}.`,
    outOfScope: (scope) => `Tento token má rozsah „${scope}“, do kterého to nepatří.`,
    sameReference: (typed, known, what) =>
      `${typed} se považuje za označení ${known}, pod kterým už sledujeme ${what}. Označení se rozlišují podle slov, nikoli podle velikosti písmen nebo znaků mezi slovy, protože ty může pošta změnit. Zvolte jiné.`,
    hasSucceeded: (reference) => `Žádost ${reference} je vyřízena, znovu ji neposílejte. Nic se nezměnilo.`,
    notStopped: (reference) => `Sledování žádosti ${reference} nebylo ukončeno.`,
    unknownCustomer: (name) => `Zákazník ${name} nemá žádnou doménu.`,
    changedMeanwhile: (name, now) => `Údaj u ${name} se mezitím změnil na „${now}“. Nic se neuložilo.`,
    notOnlyImported: (name) =>
      `Doménu ${name} známe i od registrátora, a proto ji nelze odebrat. Můžete se jí vzdát.`,
    noRegistries: "Ověřování v registrech je vypnuto (RDAP_URL).",
    badBillField: (text) => `Hodnotu „${text}“ nelze jednoznačně přečíst. Nic se neuložilo.`,
    billLacks: (fields) =>
      `Výzvě chybí tyto údaje: ${fields.map((field) => PROPOSAL_WORDS.cs.fields[field].toLowerCase()).join(", ")}. Doplňte je. Nic se neuložilo.`,
    zeroBill: "Symbol ani částka výzvy nemohou být nulové. Nic se neuložilo.",
    creditForDomain: "Výzva na kredit nepatří k žádné doméně. Nic se neuložilo.",
    symbolTaken: (symbol, id) =>
      `Symbol ${symbol} už má výzva ${id} s jinými údaji. Je-li zadána chybně, nejdřív ji odeberte. Nic se neuložilo.`,
    noProposal: (id) => `Zpráva ${id} neobsahuje výzvu k potvrzení.`,
    confirmedAlready: (id) =>
      `Tato zpráva už je potvrzena jako výzva ${id} s jinými údaji. Chcete-li ji opravit, nejdřív ji odeberte.`,
    fromLines: (id) => `Výzva ${id} přišla ve strojových řádcích, a proto ji nelze odebrat. Zrušte ji.`,
    noAttachment: (id) => `Zpráva ${id} takovou přílohu nemá.`,
    unknownBill: (name) => `Výzvu ${name} neznáme.`,
    severalBills: (symbol) => `Variabilní symbol ${symbol} má více výzev. Najděte tu správnou vyhledáváním.`,
    isFulfilled: () => "Výzvu už registrátor vyřídil. Nic se nezměnilo.",
    isDebited: () => "Výzva je podle bankovního výpisu zaplacena. Nic se nezměnilo.",
    noMark: () => "U této výzvy není co vzít zpět.",
    nothingToAccept: (_, why) => `Není co schvalovat: ${BANK_WORDS.cs.obstacles[why]}.`,
    nowAsks: (name, amount) => `Výzva pro ${name} nyní zní na ${amount}. Nic se nezměnilo.`,
    leftOut: (name, why) =>
      `Příkaz nebyl vytvořen. Výzvu pro ${name} do něj nelze zařadit: ${BANK_WORDS.cs.obstacles[why]}.`,
    unknownOrder: (id) => `Příkaz číslo ${id} neexistuje.`,
    orderDebited: (id, debited, count) =>
      `Z příkazu č. ${id} už odešly platby (${debited} z ${count}), takže byl nejspíš podepsán. Nic se nezměnilo.`,
    orderVoid: (id) =>
      `Příkaz č. ${id} je zrušen, a jeho soubor se proto nesmí použít. Vytvořte nový příkaz.`,
    madeAlready: (id) => `Toto už je v příkazu č. ${id}. Další příkaz vytvořen nebyl.`,
    notSettled: (id) => `Žádná vyřešená platba nemá id ${id}.`,
    dueTooSoon: (day) => `Odložit to nelze, protože je to třeba vyřídit do ${czechDay(day)}.`,
    noPayer: "Nastavte v PAYER_ACCOUNT svůj účet, jako český IBAN nebo číslo/banka.",
    noPayee: "Nastavte v PAYEE_ACCOUNT účet registrátora, jako český IBAN nebo číslo/banka.",
    notAStatement: (name) =>
      `Soubor ${name} není úplný výpis ve formátu GPC (ABO). Stáhněte ho z banky v tomto formátu. Nic se nenahrálo.`,
    unknownDoubt: () => "Tato platba už mezi spornými není.",
    otherSymbol: () => "Výzva má jiný variabilní symbol než platba. Nic se nezměnilo.",
    unknownMail: () => "Takovou zprávu nemáme.",
    notHeld: () => "Tato zpráva už není zadržena.",
    notReleased: () => "Tato zpráva nebyla ručně přijata.",
    nothingReadable: () => "Ze zprávy nelze nic s jistotou přečíst. Vyřiďte ji ručně a pak ji skryjte.",
    unknownItem: (name) => `Položka ${name} už na seznamu není.`,
    notInFuture: (day) => `${czechDay(day)} není v budoucnosti. Zadejte den, kdy se má položka vrátit.`,
    tooLateToSnooze: (domain, day) =>
      `Doménu ${domain} už nelze odložit: den, kdy přestává fungovat, je ${czechDay(day)}. Vyřiďte ji, nebo se jí vzdejte.`,
    notTracked: (reference) => `Žádost s označením ${reference} nesledujeme.`,
    trackedOtherwise: (reference, what) =>
      `Označení ${reference} už patří žádosti ${what}. Přestaňte ji sledovat, nebo zvolte jiné.`,
    notAnId: (text) => `${text} není identifikátor kontaktu ani držitele.`,
    nothingStored: (subject) => `K ${subject} není nic uloženo.`,
    chooseFile: "Vyberte soubor.",
    chooseBill: "Zaškrtněte alespoň jednu výzvu.",
    chooseDomain: "Zaškrtněte alespoň jednu doménu.",
    giveNames: "Napište či vložte názvy domén, nebo vyberte soubor.",
    badInput: () => "Zadaná hodnota není platná. Zkontrolujte ji prosím.",
    tooLarge: (megabytes) => `Tolik dat najednou odeslat nelze. Soubor smí mít nejvýše ${megabytes} MB.`,
    oldCalendarLink: "Tento odkaz na kalendář je chybný, nebo už neplatí.",
    readOnly: "Váš token dovoluje jen prohlížení.",
    noPage: "Na této adrese nic není.",
    crossSite: "Požadavky z jiných webů nepřijímáme.",
    unavailable: "Služba teď nemůže odpovědět. Důvod je v jejím logu.",
  },
);

type Refusals = (typeof REFUSALS)[Language];
type ValuesOf<Code extends keyof Refusals> = Refusals[Code] extends (...values: infer Values) => string
  ? Values
  : [];
type InEachLanguage = Readonly<Record<Language, string>>;

/** The same refusal in each language, for an error to carry. */
export function errorText<Code extends keyof Refusals>(
  code: Code,
  ...values: ValuesOf<Code>
): InEachLanguage {
  const say = (words: Refusals[Code]): string =>
    typeof words === "string" ? words : Reflect.apply(words, null, values);
  return { en: say(REFUSALS.en[code]), cs: say(REFUSALS.cs[code]) };
}
