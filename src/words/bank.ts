import { countCs, countEn, inBoth } from "./language.js";

export const BANK_WORDS = inBoth(
  {
    order: "Payment order",
    makeOrder: "Pay in one order",
    orderLead:
      "The file is an ABO order. Upload it in your bank and sign it there. A bill stays open until its debit is seen.",
    download: "Download the order",
    again: "Also those in an earlier order, if ticked above",
    nothingToOrder: "No open bill can go into an order.",
    needsAccounts: "Set PAYER_ACCOUNT to your own account and PAYEE_ACCOUNT to the registrar's.",
    firstOnly: (count: number): string => `An order takes ${count} bills. Make another for the rest.`,
    ordered: "Ordered",
    orderedAt: (time: string): string => `ordered ${time}`,
    awaitingDebit: "Ordered, awaiting the debit",
    notFollowed: (time: string): string => `It went into an order on ${time}, and no debit has paid it.`,
    notFollowedAdvice:
      "See in the bank whether the order was signed. Import the statement, or order it again.",
    returnedAdvice: "Find out why, and pay it again.",
    statements: "Bank statements",
    file: "A statement in GPC (ABO) format",
    upload: "Import",
    imported: (added: number, known: number, paid: number): string =>
      `${countEn(added, "new transaction")}, ${known} known already. ${countEn(paid, "bill is", "bills are")} newly paid.`,
    payeeUnchecked: "PAYEE_ACCOUNT is not set, so the account that a debit went to is not checked.",
    noDoubts: "No debit is in doubt.",
    pays: (name: string, amount: string): string => `It pays ${name} (${amount})`,
    dealtWith: "Dealt with",
    down: "Statements are not being fetched from the bank",
    downAdvice: "If the token has expired, make a new one and set FIO_TOKEN. Until then, no payment is seen.",
  },
  {
    order: "Příkaz k úhradě",
    makeOrder: "Zaplatit jedním příkazem",
    orderLead:
      "Soubor je příkaz ve formátu ABO. Nahrajte ho do banky a podepište. Výzva zůstane otevřená, dokud se neobjeví platba.",
    download: "Stáhnout příkaz",
    again: "Včetně zaškrtnutých, které už v příkazu byly",
    nothingToOrder: "Do příkazu nelze zařadit žádnou otevřenou výzvu.",
    needsAccounts: "Nastavte v PAYER_ACCOUNT svůj účet a v PAYEE_ACCOUNT účet registrátora.",
    firstOnly: (count) => `Příkaz pojme ${count} výzev. Na zbytek vytvořte další.`,
    ordered: "V příkazu",
    orderedAt: (time) => `v příkazu z ${time}`,
    awaitingDebit: "V příkazu, čeká na platbu",
    notFollowed: (time) => `Je v příkazu z ${time}, ale žádná platba ji neuhradila.`,
    notFollowedAdvice: "Ověřte v bance, zda byl příkaz podepsán. Načtěte výpis, nebo ji zadejte znovu.",
    returnedAdvice: "Zjistěte proč a zaplaťte znovu.",
    statements: "Bankovní výpisy",
    file: "Výpis ve formátu GPC (ABO)",
    upload: "Načíst",
    imported: (added, known, paid) =>
      `${countCs(added, "nový pohyb", "nové pohyby", "nových pohybů")}, již známých: ${known}. Nově uhrazených výzev: ${paid}.`,
    payeeUnchecked: "PAYEE_ACCOUNT není nastaven, a proto se neověřuje, na který účet platba odešla.",
    noDoubts: "Žádná platba není sporná.",
    pays: (name, amount) => `Hradí ${name} (${amount})`,
    dealtWith: "Vyřešeno",
    down: "Výpisy se z banky nestahují",
    downAdvice:
      "Pokud token vypršel, vytvořte nový a nastavte FIO_TOKEN. Do té doby není vidět žádná platba.",
  },
);
