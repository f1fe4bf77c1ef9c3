/** The table of domains, customers, the calendar, and adding names. */
import { countCs, countEn, inBoth } from "./language.js";

export const LIST_WORDS = inBoth(
  {
    roles: { name: "the name", expiry: "the expiry", customer: "the customer", note: "the note" },
    used: (columns: string): string => `Columns used: ${columns}.`,
    unused: (columns: string): string => `Columns left: ${columns}.`,
    unheaded: (columns: string): string =>
      `The list has no headings, so these columns are left out: ${columns}. One that is headed "Customer" or "Note" is read.`,
    sheets: {
      read: (name: string, names: number): string =>
        `Sheet "${name}" was read: ${countEn(names, "row")} with a name.`,
      hidden: (name: string, names: number): string =>
        `Sheet "${name}" was skipped: it is hidden${names > 0 ? `, with ${countEn(names, "name")}` : ""}.`,
      noTable: (name: string): string => `Sheet "${name}" was skipped: it is no table of domains.`,
    },
    columns: "Choose the columns",
    column: (number: number): string => `Column ${number}`,
    expiry: "Expiry",
    whose: "By customer",
    leaveOut: "leave it out",
    readAgain: "Read it so",
    surprises: {
      customer: (name: string, from: string, to: string): string =>
        `${name}: the customer ${to} replaces ${from}.`,
      note: (name: string, from: string, to: string): string =>
        `${name}: the note "${to}" replaces "${from}".`,
      expiresOn: (name: string, from: string, to: string): string =>
        `${name}: the expiry ${from} is not taken${to ? `, since ${to} is better known` : ""}.`,
    },
    forExcel: "For Excel",
    noExpiry: 'No column says that it is the expiry. If one is, head it "Expiry".',
    shortened: (from: string, to: string): string => `${from} was shortened to its registered name, ${to}.`,
    outcome: (domains: number, added: number, dated: number): string =>
      `${countEn(domains, "domain")}: ${added} new, ${dated} with an expiry.`,
    stayLetGo: (count: number): string => `${countEn(count, "name stays", "names stay")} let go.`,
    add: "Add domains",
    sync: "Ask the registrar now",
    addLead:
      "Type or paste names, one a line and perhaps with an expiry, or choose a CSV file or a workbook. You will see how it is read before anything is added.",
    names: "Names",
    orFile: "Or a file",
    preview: "Preview",
    confirmImport: (count: number): string => `Import ${countEn(count, "domain")}`,
    leftOutLines: "Lines that are left out",
    domain: "Domain",
    state: "State",
    customer: "Customer",
    imported: "Domains imported",
    note: "Note",
    save: "Save",
    found: (count: number): string => countEn(count, "domain"),
    range: (first: number, last: number, count: number): string => `${first} to ${last} of ${count}`,
    previous: "Previous",
    tick: (name: string): string => `Tick ${name}`,
    tickAll: "Tick all on this page",
    tickedElsewhere: "Also ticked on other pages",
    withTicked: "With the ticked",
    allMatching: (count: number): string => `all ${count} that match`,
    setCustomer: "Set the customer",
    remove: "Remove",
    withoutRisk: "expiring",
    withRisk: "of those, at risk",
    letGoTitle: (count: number): string => (count === 1 ? "Let this domain go?" : `Let ${count} domains go?`),
    letGoLead:
      "Its bills will stay out of orders, and nobody will be warned about it. You can take this back on its page.",
    stopsWorking: "Stops working",
    unknownDay: "at its expiry, which is not known",
    confirmLetGo: "Yes, let go",
    cancel: "Cancel",
    noCustomers:
      "No domain has a customer yet. Set one in the table of domains, or import a list with a Customer column.",
    dueNow: "Due now",
    nextYear: "The next twelve months",
    forecastLead:
      "The twelve months include what is due now. A name without an open bill is taken to be renewed for one year.",
    unpriced: (count: number): string => `No price is known for ${countEn(count, "renewal")}.`,
    probableCost: "Probable cost",
    billsCsv: "Bills for Excel",
    inTable: "Show in the table",
    calendar: "Calendar",
    calendarLead:
      "Subscribe to this link in your calendar program. It shows the expiries to anyone who has it, and opens nothing else.",
    download: "Download once",
    replaceLink: "Replace the link",
    replaceLead: "The old link stops working at once.",
  },
  {
    roles: { name: "název", expiry: "expirace", customer: "zákazník", note: "poznámka" },
    used: (columns) => `Použité sloupce: ${columns}.`,
    unused: (columns) => `Vynechané sloupce: ${columns}.`,
    unheaded: (columns) =>
      `Seznam nemá záhlaví, a proto se tyto sloupce vynechají: ${columns}. Sloupec nadepsaný „Zákazník“ nebo „Poznámka“ se načte.`,
    sheets: {
      read: (name, names) =>
        `List „${name}“ se načetl: ${countCs(names, "řádek", "řádky", "řádků")} s doménou.`,
      hidden: (name, names) =>
        `List „${name}“ se vynechal: je skrytý${names > 0 ? ` (domén: ${names})` : ""}.`,
      noTable: (name) => `List „${name}“ se vynechal: není to tabulka domén.`,
    },
    columns: "Zvolit sloupce",
    column: (number) => `Sloupec ${number}`,
    expiry: "Expirace",
    whose: "Podle zákazníka",
    leaveOut: "vynechat",
    readAgain: "Načíst takto",
    surprises: {
      customer: (name, from, to) => `${name}: zákazník ${to} nahrazuje zákazníka ${from}.`,
      note: (name, from, to) => `${name}: poznámka „${to}“ nahrazuje poznámku „${from}“.`,
      expiresOn: (name, from, to) =>
        `${name}: expirace ${from} se nepoužije${to ? `, spolehlivější je ${to}` : ""}.`,
    },
    forExcel: "Pro Excel",
    noExpiry:
      "Žádný sloupec není nadepsán jako expirace. Pokud ji některý obsahuje, nadepište ho „Expirace“.",
    shortened: (from, to) => `Název ${from} byl zkrácen na registrovanou doménu ${to}.`,
    outcome: (domains, added, dated) =>
      `${countCs(domains, "doména", "domény", "domén")}, z toho nových ${added}, s expirací ${dated}.`,
    stayLetGo: (count) => `Domén, kterých jste se vzdali a dál je nehlídáme: ${count}.`,
    add: "Přidat domény",
    sync: "Načíst od registrátora",
    addLead:
      "Napište nebo vložte domény, každou na jeden řádek a případně s expirací, nebo vyberte soubor CSV či sešit Excelu (.xlsx). Před přidáním uvidíte náhled.",
    names: "Domény",
    orFile: "Nebo soubor",
    preview: "Náhled",
    confirmImport: (count) => `Přidat ${countCs(count, "doménu", "domény", "domén")}`,
    leftOutLines: "Vynechané řádky",
    domain: "Doména",
    state: "Stav",
    customer: "Zákazník",
    imported: "Domény přidány",
    note: "Poznámka",
    save: "Uložit",
    found: (count) => countCs(count, "doména", "domény", "domén"),
    range: (first, last, count) => `${first}–${last} z ${count}`,
    previous: "Předchozí",
    tick: (name) => `Vybrat ${name}`,
    tickAll: "Vybrat vše na této stránce",
    tickedElsewhere: "Zaškrtnuto i na jiných stranách",
    withTicked: "Vybrané domény",
    allMatching: (count) => `všechny nalezené (${count})`,
    setCustomer: "Přiřadit zákazníka",
    remove: "Odebrat",
    withoutRisk: "expirující domény",
    withRisk: "z toho ohrožené",
    letGoTitle: (count) =>
      count === 1 ? "Opravdu se chcete této domény vzdát?" : `Opravdu se chcete vzdát ${count} domén?`,
    letGoLead:
      "Výzvy k platbě nebudou v příkazech a nikdo už nedostane upozornění. Rozhodnutí můžete vzít zpět na stránce domény.",
    stopsWorking: "Přestane fungovat",
    unknownDay: "po expiraci, kterou neznáme",
    confirmLetGo: "Ano, vzdát se",
    cancel: "Zpět",
    noCustomers:
      "Zatím nemá zákazníka žádná doména. Přiřaďte ho v tabulce domén, nebo nahrajte seznam se sloupcem Zákazník.",
    dueNow: "Nyní k zaplacení",
    nextYear: "Příštích dvanáct měsíců",
    forecastLead:
      "Dvanáct měsíců zahrnuje i to, co je k zaplacení nyní. U domény bez otevřené výzvy počítáme s prodloužením o rok.",
    unpriced: (count) => `Prodloužení, u nichž cenu neznáme: ${count}.`,
    probableCost: "Odhad ceny",
    billsCsv: "Výzvy pro Excel",
    inTable: "Zobrazit v tabulce",
    calendar: "Kalendář",
    calendarLead:
      "Tento odkaz přidejte do svého kalendáře jako odběr. Kdo ho má, vidí expirace domén, ale nic jiného.",
    download: "Stáhnout jednorázově",
    replaceLink: "Vytvořit nový odkaz",
    replaceLead: "Starý odkaz tím ihned přestane platit.",
  },
);
