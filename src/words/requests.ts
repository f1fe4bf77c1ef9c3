import type { obstacleOf } from "../state/requests/tracked.js";
import { countCs, countEn, inBoth } from "./language.js";

export const TRACKED_WORDS = inBoth(
  {
    title: "Tracked requests",
    none: "No tracked requests here. Your program tracks each one that it sends, or you can below.",
    wasDue: (time: string): string => `It should have ended by ${time}.`,
    named: (count: number): string =>
      `${countEn(count, "mail names", "mails name")} it in prose, and may say why.`,
    nearlyMet: "The registry has answered a request like it, under another subject.",
    isHeld: (count: number): string => `${countEn(count, "held mail")} may be its report.`,
    isBilled: "Its bill has come, and no report yet.",
    overtaken: "since done or sent again",
    settledBy: {
      mail: "",
      registrar: "The registrar's list shows it done.",
      registry: "The registry shows it done.",
    },
    provisional: "Only a name server test shows that, so it may still fail.",
    heldMails: "Held mail that may be its report",
    retry: "It was sent again",
    retried: "Sent again",
    advice: {
      waiting:
        "Ask the registrar whether it has the request. Send it again only if it has not, and then record that. Or stop tracking it.",
      held: "Read the held mail, and release it if the registrar sent it. Do not send the request again before that.",
      nearMiss:
        "See whether that answer is to this request. If it is, do not send it again, and stop tracking it.",
      named:
        "Read that mail. If it refuses the request, mend the cause, send the request again and record that. Or stop tracking it.",
      billed: "Pay its bill. If that is done, ask the registrar.",
      pending: "Ask the holder to confirm it.",
      succeeded: "",
      failed: "",
    } satisfies Record<ReturnType<typeof obstacleOf>, string>,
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
    isHeld: (count) => `Zadržených zpráv, které mohou být jejím výsledkem: ${count}.`,
    isBilled: "Přišla výzva k platbě, ale výsledek zatím ne.",
    overtaken: "mezitím vyřízeno nebo odesláno znovu",
    settledBy: {
      mail: "",
      registrar: "Podle seznamu registrátora je vyřízena.",
      registry: "Podle registru je vyřízena.",
    },
    provisional: "Dokládá to jen test jmenných serverů, takže ještě může selhat.",
    heldMails: "Zadržené zprávy, které mohou být jejím výsledkem",
    retry: "Byla odeslána znovu",
    retried: "Odesláno znovu",
    advice: {
      waiting:
        "Zeptejte se registrátora, zda žádost dostal. Znovu ji pošlete, jen pokud ne, a pak to zaznamenejte. Nebo ji přestaňte sledovat.",
      held: "Přečtěte si zadrženou zprávu a přijměte ji, pokud ji poslal registrátor. Do té doby žádost znovu neposílejte.",
      nearMiss:
        "Ověřte, zda ta odpověď nepatří k této žádosti. Pokud ano, znovu ji neposílejte a přestaňte ji sledovat.",
      named:
        "Přečtěte si tu zprávu. Pokud žádost odmítá, odstraňte příčinu, pošlete žádost znovu a zaznamenejte to. Nebo ji přestaňte sledovat.",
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
