import type { TrackedStatus } from "../state/rows.js";
import { countCs, countEn, inBoth } from "./language.js";

export const TRACKED_WORDS = inBoth(
  {
    title: "Tracked requests",
    none: "No tracked requests here. Your program tracks each one that it sends, or you can below.",
    wasDue: (time: string): string => `It should have ended by ${time}.`,
    named: (count: number): string =>
      `${countEn(count, "mail names", "mails name")} it in prose, and may say why.`,
    nearlyMet: "The registry has answered a request like it, under another subject.",
    advice: {
      waiting:
        "Check that it was sent, and read the registrar's mail about it. Send it again, or stop tracking it.",
      billed: "Pay its bill. If that is done, ask the registrar.",
      pending: "Ask the holder to confirm it.",
      succeeded: "",
      failed: "",
    } satisfies Record<TrackedStatus, string>,
    reference: "Reference",
    operation: "Operation",
    object: "Domain or id",
    sent: "Sent",
    due: "Due",
    ended: "Ended",
    result: "Result",
    nameservers: "Name servers",
    tests: { passed: "passed", failed: "failed" },
    mails: "Mail that names it",
    nearMisses: "Like it, under another subject",
    add: "Track a request",
    stop: "Stop tracking",
  },
  {
    title: "Sledované žádosti",
    none: "Nejsou tu žádné sledované žádosti. Váš program je přidává při odeslání, nebo je můžete přidat níže.",
    wasDue: (time) => `Měla být vyřízena do ${time}.`,
    named: (count) =>
      `Zmiňuje ji ${countCs(count, "zpráva", "zprávy", "zpráv")} s pouhým textem, kde může být důvod.`,
    nearlyMet: "Registr odpověděl na podobnou žádost s jiným předmětem.",
    advice: {
      waiting:
        "Ověřte, že byla odeslána, a přečtěte si, co k ní registrátor napsal. Pošlete ji znovu, nebo ji přestaňte sledovat.",
      billed: "Zaplaťte výzvu. Pokud už je zaplacená, zeptejte se registrátora.",
      pending: "Požádejte držitele o potvrzení.",
      succeeded: "",
      failed: "",
    },
    reference: "Vaše označení",
    operation: "Operace",
    object: "Doména nebo ID",
    sent: "Odesláno",
    due: "Termín",
    ended: "Ukončeno",
    result: "Výsledek",
    nameservers: "Jmenné servery",
    tests: { passed: "v pořádku", failed: "selhaly" },
    mails: "Zprávy, které ji zmiňují",
    nearMisses: "Podobné žádosti s jiným předmětem",
    add: "Sledovat žádost",
    stop: "Přestat sledovat",
  },
);
