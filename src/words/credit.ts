import { countCs, countEn, inBoth } from "./language.js";

/** The credit at the registrar, and what was bought for whom. */
export const CREDIT_WORDS = inBoth(
  {
    title: "Credit",
    is: (amount: string): string => `The credit at the registrar is ${amount}`,
    about: (amount: string): string => `about ${amount}`,
    unknown: "The credit is not known yet. Look it up at the registrar, and type it in.",
    figure: (amount: string, age: string, by: string | null): string =>
      `${by === null ? "The registrar gave" : `${by} typed in`} ${amount} ${age}.`,
    since: (toppedUp: string, charged: string): string =>
      `Since then ${toppedUp} was paid in, and about ${charged} was spent.`,
    onItsWay: (amount: string): string => `${amount} more is in a payment order.`,
    isBelow: (limit: string): string => `You asked to be told below ${limit}.`,
    buyMore: "Buy more credit, or renewals that are paid from it will fail.",
    uncovered: (count: number, day: string, names: string): string =>
      `From ${day} it does not cover ${countEn(count, "renewal")}: ${names}.`,
    payIn: (amount: string): string =>
      `Pay in at least ${amount}, or those names will not be renewed. If you have, type in the new credit.`,
    forMonth: "For the next 30 days",
    forYear: "For twelve months",
    toPay: (amount: string, deadline: string): string => `Pay in ${amount}. ${deadline}`,
    enough: "It is enough.",
    runsOut: "Runs out",
    balance: "Balance",
    balanceAtEnd: "Balance at the month's end, if nothing is paid in",
    covered: "covered",
    overdrawn: "missing",
    month: "Month",
    renewals: "Renewals",
    cost: "Cost",
    renewsOn: "Renews on",
    next: "The next renewals",
    noRenewals:
      "No name renews from credit. Set AUTO_RENEW_DAYS for the whole account, or say so on a domain's page.",
    typeIn: "The credit that the registrar shows now",
    takeBack: "Take the typed figure back",
    withheld: "It is not being paid, since its domain renews from credit.",
    withheldAdvice: "If the registrar does not renew that name by itself, pay the bill anyway.",
    charges: "Charges",
    chargesLead:
      "Each renewal, registration and transfer that was carried out, however it was paid. An amount with ≈ had no bill, and is the usual price.",
    noCharges: "Nothing was bought in this time.",

    years: "Years",
    amount: "Amount",

    ways: { bank: "by bank", marked: "marked paid", payer: "by its own payer", credit: "from credit" },
    from: "From",
    to: "To",
    total: (amount: string, count: number): string => `${amount} for ${countEn(count, "charge")}`,
    rename: "Rename",
    newName: "New name",
    joinQuestion: (from: string, to: string): string => `Join ${from} to ${to}?`,
    joinLead: "Their domains, bills and charges will all be one customer's. This cannot be undone.",
    goesBy: "Goes by",
    bases: { bill: "its open bill", domain: "its last bill", tld: "its TLD's usual price" },

    sum: "Total",
  },
  {
    title: "Kredit",
    is: (amount) => `Kredit u registrátora je ${amount}`,
    about: (amount) => `asi ${amount}`,
    unknown: "Stav kreditu zatím neznáme. Zjistěte ho u registrátora a zadejte ho.",
    figure: (amount, age, by) =>
      `Stav ${amount} ${by === null ? `uvedl registrátor ${age}` : `byl zadán ${age} (${by})`}.`,
    since: (toppedUp, charged) => `Od té doby přibylo ${toppedUp} a ubylo asi ${charged}.`,
    onItsWay: (amount) => `Dalších ${amount} je v příkazu k úhradě.`,
    isBelow: (limit) => `Upozornění jste si přáli při poklesu pod ${limit}.`,
    buyMore: "Dobijte kredit, jinak prodloužení placená z kreditu neproběhnou.",
    uncovered: (count, day, names) => `Od ${day} nepokryje ${count} prodloužení: ${names}.`,
    payIn: (amount) =>
      `Dobijte alespoň ${amount}, jinak se tyto domény neprodlouží. Pokud už jste dobili, zadejte nový stav kreditu.`,
    forMonth: "Na příštích 30 dnů",
    forYear: "Na dvanáct měsíců",
    toPay: (amount, deadline) => `Dobijte ${amount}. ${deadline}`,
    enough: "Stačí.",
    runsOut: "Dojde",
    balance: "Zůstatek",
    balanceAtEnd: "Zůstatek na konci měsíce, pokud nedobijete",
    covered: "zbývá",
    overdrawn: "chybí",
    month: "Měsíc",
    renewals: "Prodloužení",
    cost: "Cena",
    renewsOn: "Prodlouží se",
    next: "Nejbližší prodloužení",
    noRenewals:
      "Z kreditu se neprodlužuje žádná doména. Nastavte AUTO_RENEW_DAYS pro celý účet, nebo to uveďte na stránce domény.",
    typeIn: "Kredit, který teď ukazuje registrátor",
    takeBack: "Vzít zadaný stav zpět",
    withheld: "Neplatí se, protože se doména prodlužuje z kreditu.",
    withheldAdvice: "Pokud ji registrátor sám neprodlužuje, výzvu přesto zaplaťte.",
    charges: "Náklady",
    chargesLead:
      "Každé provedené prodloužení, registrace a převod, ať se platily jakkoli. Částka se znakem ≈ neměla výzvu a odpovídá obvyklé ceně.",
    noCharges: "V tomto období se nic nekoupilo.",

    years: "Let",
    amount: "Částka",

    ways: { bank: "z účtu", marked: "označeno ručně", payer: "jiným plátcem", credit: "z kreditu" },
    from: "Od",
    to: "Do",
    total: (amount, count) => `${amount} za ${countCs(count, "položku", "položky", "položek")}`,
    rename: "Přejmenovat",
    newName: "Nové jméno",
    joinQuestion: (from, to) => `Sloučit zákazníka ${from} se zákazníkem ${to}?`,
    joinLead: "Jejich domény, výzvy i náklady budou patřit jednomu zákazníkovi. Nelze to vzít zpět.",
    goesBy: "Podle",
    bases: { bill: "otevřené výzvy", domain: "poslední výzvy", tld: "obvyklé ceny koncovky" },

    sum: "Celkem",
  },
);
