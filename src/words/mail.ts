/** Operations, statuses, and why a mail is held. */

import { OPERATIONS } from "../protocol/events.js";
import {
  describeFinding,
  type Problem,
  type ProblemCode,
  type Warning,
  type WarningCode,
} from "../protocol/findings.js";
import { inCzech } from "./findings-cs.js";
import { inBoth } from "./language.js";

const CZECH_PROBLEMS: Readonly<Record<ProblemCode, string>> = {
  malformed_line: "Řádek s údaji pro automatické zpracování nelze jednoznačně přečíst.",
  unread_lines: "Zpráva obsahuje údaje, které se nepodařilo zpracovat.",
  wrong_sender: "Z této adresy registrátor takové zprávy neposílá.",
  unknown_sender: "Registrátor píše z adresy, která není v nastavení.",
  sender_auth_failed: "Odesílatel nebyl ověřen, zpráva může být podvržená.",
  untrusted_payment_url: "Platební odkaz není důvěryhodný.",
  too_large: "Zpráva je příliš velká.",
  too_costly: "Čtení zprávy by zabralo příliš mnoho času nebo paměti. Otevřete ji v poštovním programu.",
  unreadable: "Zprávu nebo její část nelze otevřít.",
};

const CZECH_WARNINGS: Readonly<Record<WarningCode, string>> = {
  unknown_operation: "Zpráva uvádí neznámý druh žádosti.",
  unknown_code: "Zpráva uvádí neznámý kód výsledku.",
  unknown_line: "Zpráva obsahuje neznámý druh řádku.",
  unread_lines: CZECH_PROBLEMS.unread_lines,
  link_hidden: "Platební odkaz se nezobrazuje, protože není důvěryhodný.",
  charset_guessed: "Kódování zprávy bylo odhadnuto.",
  garbled_text: "Část textu je poškozená.",
  pdf_unread: "Přiložené PDF se nepodařilo přečíst. Otevřete ho sami.",
  date_unreliable: "Datum zprávy není spolehlivé.",
  unknown_sender: CZECH_PROBLEMS.unknown_sender,
  released: "Zpráva byla ručně přijata navzdory výhradě.",
};

export const MAIL_WORDS = inBoth(
  {
    operations: { ...OPERATIONS, CREDIT: "Prepaid credit" } as Record<
      keyof typeof OPERATIONS | "CREDIT",
      string
    >,
    problem: (problem: Problem): string => describeFinding(problem),
    /** The details of a finding are stored in English. */
    details: (_finding: Problem | Warning): string | null => null,
    warning: (warning: Warning): string => describeFinding(warning),
    noSubject: "No subject",
    verdicts: {
      pass: "Confirmed by the receiving server",
      fail: "Failed",
      none: "No verdict from the receiving server",
    },
    from: "From",
    forwardedBy: "Forwarded by",
    sent: "Sent",
    senderCheck: "Sender check",
    foundIn: "Found in",
    released: "Released",
    dismissed: "Dismissed",
    whyHeld: "Why it is held",
    wouldAccept: "What releasing it accepts",
    acceptsNothing: "Nothing: it has no machine line that can be read.",
    caution:
      "A false bill looks just like a real one. Release this mail only after checking with the registrar.",
    replaces: (name: string, old: string, fresh: string): string =>
      `It would replace the bill for ${name} (${old}) with its own (${fresh}).`,
    undoRelease: "Take the release back",
    release: "Release",
    dismiss: "Dismiss",
    purge: "Erase for good",
    warnings: "Warnings",
    text: "Text",
    noText: "This mail has no text.",
    read: "Read the mail",
  },
  {
    operations: {
      CONTACTREG: "Registrace kontaktu",
      CONTACTUPD: "Změna kontaktu",
      SUBJECTREG: "Registrace držitele",
      SUBJECTUPD: "Změna údajů držitele",
      DOMAINREG: "Registrace",
      DOMAINREN: "Prodloužení",
      DOMAINTRAN: "Převod",
      DOMAINUPD: "Technická změna",
      DOMAINCHG: "Změna majitele",
      CREDIT: "Předplacený kredit",
    },
    problem: ({ code, line, message }) =>
      `${line === undefined ? "" : `Řádek ${line}: `}${inCzech(message) ?? CZECH_PROBLEMS[code]}`,
    details: ({ message }) => (inCzech(message) ? null : message),
    warning: ({ code, line }) => `${line === undefined ? "" : `Řádek ${line}: `}${CZECH_WARNINGS[code]}`,
    noSubject: "Bez předmětu",
    verdicts: {
      pass: "Přijímající server odesílatele potvrdil",
      fail: "Odesílatel je podle serveru podvržený",
      none: "Přijímající server se nevyjádřil",
    },
    from: "Od",
    forwardedBy: "Přeposláno z",
    sent: "Odesláno",
    senderCheck: "Ověření odesílatele",
    foundIn: "Nalezeno v",
    released: "Ručně přijato",
    dismissed: "Skryto",
    whyHeld: "Proč je zadržena",
    wouldAccept: "Co se přijetím zapíše",
    acceptsNothing: "Nic: ve zprávě nejsou žádné čitelné údaje.",
    caution: "Podvržená výzva vypadá stejně jako pravá. Zprávu přijměte, až si ji ověříte u registrátora.",
    replaces: (name, old, fresh) => `Stávající výzvu pro ${name} (${old}) by nahradila novou (${fresh}).`,
    undoRelease: "Vzít přijetí zpět",
    release: "Přijmout",
    purge: "Trvale smazat",
    dismiss: "Skrýt",
    warnings: "Upozornění",
    text: "Text",
    noText: "Tato zpráva nemá žádný text.",
    read: "Přečíst zprávu",
  },
);
