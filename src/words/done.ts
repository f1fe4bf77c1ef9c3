/** What a page says once a button has done its work, and what it asks before work that cannot be undone. */
import { countCs, countEn, inBoth } from "./language.js";

export const DONE_WORDS = inBoth(
  {
    said: {
      snooze: "Snoozed.",
      dismiss: "Dismissed.",
      undo: "Taken back.",
      "let-go": "The domain is let go.",
      keep: "The domain is kept.",
      "set-expiry": "The expiry is set.",
      set: "Saved.",
      ticked: "The chosen domains are changed.",
      refresh: "The registry was asked.",
      remove: "Removed.",
      sync: "The registrar was asked.",
      "mark-paid": "The bill is marked paid.",
      cancel: "The bill is cancelled.",
      accept: "The bill is accepted.",
      void: "The order is void.",
      settle: "The debit is settled.",
      unsettle: "The debit is no longer settled.",
      release: "The mail is released.",
      purge: "The mail is erased.",
      replace: "The old links have stopped working.",
      already: "Nothing was changed: that had been done already, or is no longer there.",
    },
    takeBack: "Take that back",
    removeQuestion: (count: number): string => `Remove ${countEn(count, "domain")}?`,
    removeLead:
      "They will no longer be watched, and their expiries, customers and notes are forgotten. This cannot be undone.",
    customerQuestion: (count: number, customer: string): string =>
      customer
        ? `Give ${countEn(count, "domain")} to ${customer}?`
        : `Take the customer from ${countEn(count, "domain")}?`,
    customerLead: "These lose the customer that they have now. This cannot be undone.",
    purgeQuestion: "Erase 1 mail for good?",
    purgeLead: "It will not be read from the mailbox again. This cannot be undone.",
    yes: "Yes, do it",
    readOnly: "You may only read, so the buttons that change something are not shown.",
  },
  {
    said: {
      snooze: "Odloženo.",
      dismiss: "Skryto.",
      undo: "Vzato zpět.",
      "let-go": "Domény jste se vzdali.",
      keep: "Doménu si ponecháváte.",
      "set-expiry": "Expirace je nastavena.",
      set: "Uloženo.",
      ticked: "Vybrané domény jsou změněny.",
      refresh: "Dotaz do registru proběhl.",
      remove: "Odebráno.",
      sync: "Dotaz na registrátora proběhl.",
      "mark-paid": "Výzva je označena jako zaplacená.",
      cancel: "Výzva je zrušena.",
      accept: "Výzva je schválena.",
      void: "Příkaz je zrušen.",
      settle: "Platba je vyřešena.",
      unsettle: "Platba už není vyřešena.",
      release: "Zpráva je přijata.",
      purge: "Zpráva je smazána.",
      replace: "Staré odkazy přestaly platit.",
      already: "Nic se nezměnilo: už to bylo hotové, nebo to tu už není.",
    },
    takeBack: "Vrátit",
    removeQuestion: (count) => `Odebrat ${countCs(count, "doménu", "domény", "domén")}?`,
    removeLead:
      "Přestanou se hlídat a jejich expirace, zákazníci i poznámky se zapomenou. Nelze to vzít zpět.",
    customerQuestion: (count, customer) =>
      `${customer ? `Nastavit zákazníka ${customer}` : "Smazat zákazníka"} u ${countCs(count, "domény", "domén", "domén")}?`,
    customerLead: "Tyto domény přijdou o dosavadního zákazníka. Nelze to vzít zpět.",
    purgeQuestion: "Trvale smazat 1 zprávu?",
    purgeLead: "Ze schránky se už znovu nenačte. Nelze to vzít zpět.",
    yes: "Ano, provést",
    readOnly: "Smíte jen číst, a proto tu nejsou tlačítka, která něco mění.",
  },
);
