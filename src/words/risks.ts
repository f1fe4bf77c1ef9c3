/** Why a domain is at risk and what to do, in words. The advice names no date, so that like items can share it. */

import type { AdviceStep } from "../state/domains/advice.js";
import type { Risk, RiskEvidence } from "../state/domains/types.js";
import { inBoth } from "./language.js";

/** What a sentence may need, already in words. */
export interface RiskPhrases {
  readonly on: string;
  readonly symbol: string;
  readonly from: string;
  readonly to: string;
  readonly failure: string;
}

type Cause = RiskEvidence["cause"];

export const RISK_WORDS = inBoth<{
  names: Record<Risk, string>;
  evidence: Record<Cause, (said: RiskPhrases) => string>;
  advice: Record<AdviceStep, string>;
  notAgain: string;
  thenPay: string;
  seeCredit: string;
  notRenewed: string;
  paidBy(payer: string): string;
  willBeDeleted(on: string): string;
  willGoDark(on: string): string;
  isDark(on: string): string;
  mayBeDark(on: string): string;
  renewableUntil(day: string, isPast: boolean): string;
}>(
  {
    names: {
      gone: "gone",
      moved: "moved",
      leaving: "being transferred away",
      expired: "expired",
      out_of_dns: "out of DNS",
      renewal_blocked: "renewal blocked",
      renewal_failed: "renewal failed",
      paid_not_fulfilled: "paid, not done",
      unpaid: "unpaid",
      unconfirmed: "a bill to confirm",
      no_bill: "no bill",
    },
    evidence: {
      deleting: ({ on }) => `The registry has been deleting it since ${on}, and it is out of DNS.`,
      auction: ({ on }) => `The registry has had it in auction since ${on}.`,
      unregistered: ({ on }) => `The registry has not known the name since ${on}.`,
      registered_anew: ({ on }) => `It was registered anew on ${on}, and not by any request of yours.`,
      moved: ({ on, from, to }) => `On ${on} the registry named ${to} as its registrar, in place of ${from}.`,
      unlisted: ({ on }) => `It left the registrar's list of your domains on ${on}.`,
      leaving: ({ on }) => `A transfer that you did not ask for has been pending since ${on}.`,
      expired: ({ on }) => `It expired on ${on}.`,
      hold: ({ on }) =>
        `It has been on hold since ${on}, so it is out of DNS and its web and mail do not work.`,
      out_of_zone: ({ on }) =>
        `The registry has kept it out of the DNS zone since ${on}, so its web and mail do not work.`,
      renewal_blocked: ({ on }) => `The registry has prohibited its renewal since ${on}.`,
      renewal_failed: ({ on, failure }) => `Its renewal failed on ${on}: ${failure}.`,
      paid: ({ on, symbol }) => `Bill ${symbol} was paid on ${on}, and no renewal has been reported.`,
      paid_registration: ({ on, symbol }) =>
        `Bill ${symbol} was paid on ${on}, and the name has not been registered for you.`,
      paid_transfer: ({ on, symbol }) =>
        `Bill ${symbol} was paid on ${on}, and the name has not been transferred.`,
      not_at_registry: ({ on }) => `The registrar had it renewed on ${on}, and the old expiry still stands.`,
      bill_due: ({ on, symbol }) => `Renewal bill ${symbol} is unpaid, and valid only until ${on}.`,
      expiry_due: ({ on, symbol }) =>
        `Renewal bill ${symbol} is unpaid, and the domain is paid for only until ${on}.`,
      bill_expired: ({ on, symbol }) => `Renewal bill ${symbol} was valid until ${on}, and is unpaid.`,
      order_stalled: ({ on, symbol }) =>
        `Renewal bill ${symbol} went into an order on ${on}, and no debit has followed.`,
      auto_renewed: ({ on }) =>
        `The registry added a year by itself on ${on}, and nothing shows that it was paid for.`,
      expiring: ({ on }) => `Its expiry is ${on}, and no renewal bill is open or paid.`,
      expiring_elsewhere: ({ on }) => `It expires on ${on}, while it is at another registrar.`,
      expired_elsewhere: ({ on }) => `It expired on ${on}, while it was at another registrar.`,
      may_expire: ({ on }) => `Its expiry is estimated at ${on}, and no renewal bill is open or paid.`,
      bill_to_confirm: ({ on }) =>
        `A mail asks for its renewal to be paid by ${on}, and nobody has confirmed that bill.`,
      shared_bill: ({ on }) =>
        `It expires on ${on}. A bill for several domains names it, and it has not been renewed yet.`,
      credit_late: ({ on }) =>
        `It was to be renewed from credit around ${on}, and nothing shows that it was.`,
      bill_late: ({ on }) => `Going by last year, its renewal bill was due around ${on}, and has not come.`,
    },
    advice: {
      auction: "Bid for it in the registry's auction, or let it go.",
      unregistered: "Check the spelling and register it again, or let it go.",
      registered_anew: "Keep the domain if that registration is yours, or let it go.",
      moved: "If you did not want that, call the registrar. Otherwise keep the domain, or let it go.",
      leaving: "If you did not want that, call the registrar today to stop it. Otherwise let the domain go.",
      hold: "Ask the registrar why it is on hold.",
      out_of_zone: "Ask the registrar why. The holder may have to correct their data, or give name servers.",
      renewal_blocked: "Ask the registrar to have the block lifted. Until then the domain cannot be renewed.",
      paid_registration: "Ask the registrar to register it, or to return the money. Do not pay again.",
      paid_transfer: "Ask the registrar to transfer it, or to return the money. Do not pay again.",
      auto_renewed: "Ask the registrar for the bill. If it is paid, keep the domain.",
      elsewhere: "Have it renewed where it is now, since the transfer may not end in time. Or let it go.",
      may_expire: "Check the expiry with the registrar, and renew the domain or set the right date.",
      order_renewal:
        "Order the renewal from the registrar and pay it, or let the domain go. If it has been renewed, set its new expiry.",
      check_credit:
        "Check the credit at the registrar, top it up if it is short, and ask the registrar to renew the domain from it. If it has been renewed, set its new expiry.",
      ask_payer: "Remind its payer, or let the domain go. If you paid too, it could be paid for twice.",
      get_new_bill: "Ask the registrar for a new bill and pay it, or let the domain go.",
      confirm_bill: "Confirm the bill and pay it, or let the domain go.",
      check_shared_bill:
        "Pay that bill if it is still open. If it is paid, ask the registrar, and do not pay again.",
      pay: "Pay the bill, or let the domain go.",
      accept_amount:
        "Its bill asks more than before. Check the amount with the registrar, and accept or cancel the bill.",
      check_order:
        "See in the bank whether the order was signed. If it was, import the statement. If not, void it and order again.",
      ask_registrar: "Ask the registrar why it is not renewed. Do not pay again.",
      restore: "Ask the registrar to restore it, which costs a fee, or let it go.",
      give_up: "It is too late to renew it. Let it go, or try to get the name back once it is released.",
    },
    notAgain: "Do not pay again.",
    thenPay: "Its bill is still to be paid.",
    seeCredit: "It renews from credit, so check that there is enough.",
    notRenewed: "not renewed",
    paidBy: (payer) => `Its bills go to the payer ${payer}.`,
    willBeDeleted: (on) => `Unless it is paid for by the day before, it is deleted on ${on}.`,
    willGoDark: (on) => `It drops out of DNS on ${on}.`,
    isDark: (on) => `It has been out of DNS since ${on}, so its web and mail do not work.`,
    mayBeDark: (on) => `It may have been out of DNS since ${on}.`,
    renewableUntil: (day, isPast) => `The last day to renew it ${isPast ? "was" : "is"} ${day}.`,
  },
  {
    names: {
      gone: "zanikla",
      moved: "u jiného registrátora",
      leaving: "odchází jinam",
      expired: "po expiraci",
      out_of_dns: "mimo DNS",
      renewal_blocked: "prodloužení zakázáno",
      renewal_failed: "prodloužení selhalo",
      paid_not_fulfilled: "zaplaceno, nevyřízeno",
      unpaid: "nezaplaceno",
      unconfirmed: "výzva k potvrzení",
      no_bill: "chybí výzva k platbě",
    },
    evidence: {
      deleting: ({ on }) => `Registr doménu od ${on} ruší a vyřadil ji z DNS.`,
      auction: ({ on }) => `Registr doménu od ${on} nabízí v aukci.`,
      unregistered: ({ on }) => `Registr doménu od ${on} neeviduje.`,
      registered_anew: ({ on }) => `Dne ${on} ji někdo nově zaregistroval, a nebylo to na vaši žádost.`,
      moved: ({ on, from, to }) => `Od ${on} je podle registru u registrátora ${to}, dříve byla u ${from}.`,
      unlisted: ({ on }) => `Dne ${on} zmizela ze seznamu vašich domén u registrátora.`,
      leaving: ({ on }) => `Od ${on} probíhá převod, o který jste nežádali.`,
      expired: ({ on }) => `Její platnost skončila ${on}.`,
      hold: ({ on }) => `Od ${on} je pozastavena a vyřazena z DNS, takže nefunguje web ani pošta.`,
      out_of_zone: ({ on }) => `Registr ji ${on} vyřadil z DNS, takže nefunguje web ani pošta.`,
      renewal_blocked: ({ on }) => `Registr od ${on} zakazuje její prodloužení.`,
      renewal_failed: ({ on, failure }) => `Prodloužení se ${on} nezdařilo: ${failure}.`,
      paid: ({ on, symbol }) => `Výzva ${symbol} byla zaplacena ${on}, ale zpráva o prodloužení nepřišla.`,
      paid_registration: ({ on, symbol }) =>
        `Výzva ${symbol} byla zaplacena ${on}, ale doména pro vás registrována není.`,
      paid_transfer: ({ on, symbol }) => `Výzva ${symbol} byla zaplacena ${on}, ale převod neproběhl.`,
      not_at_registry: ({ on }) =>
        `Podle registrátora byla ${on} prodloužena, ale stále platí původní datum expirace.`,
      bill_due: ({ on, symbol }) => `Výzva k prodloužení ${symbol} není zaplacena a platí jen do ${on}.`,
      expiry_due: ({ on, symbol }) =>
        `Výzva k prodloužení ${symbol} není zaplacena a doména je předplacena jen do ${on}.`,
      bill_expired: ({ on, symbol }) => `Výzva k prodloužení ${symbol} platila do ${on} a není zaplacena.`,
      order_stalled: ({ on, symbol }) =>
        `Výzva ${symbol} je v příkazu z ${on}, ale platba z účtu zatím neodešla.`,
      auto_renewed: ({ on }) => `Registr ji ${on} sám prodloužil o rok, ale o zaplacení nemáme doklad.`,
      expiring: ({ on }) => `Platí do ${on} a výzva k prodloužení nepřišla.`,
      expiring_elsewhere: ({ on }) => `Expiruje ${on} a je u jiného registrátora.`,
      expired_elsewhere: ({ on }) => `Expirovala ${on} u jiného registrátora.`,
      may_expire: ({ on }) => `Podle odhadu platí do ${on} a výzva k prodloužení nepřišla.`,
      bill_to_confirm: ({ on }) =>
        `Podle e-mailu je třeba prodloužení zaplatit do ${on} a tuto výzvu nikdo nepotvrdil.`,
      shared_bill: ({ on }) =>
        `Platí do ${on}. Je uvedena ve výzvě za více domén, ale zatím prodloužena není.`,
      credit_late: ({ on }) => `Kolem ${on} se měla prodloužit z kreditu, ale nic to nepotvrzuje.`,
      bill_late: ({ on }) => `Podle loňska měla výzva k prodloužení přijít kolem ${on}, ale nepřišla.`,
    },
    advice: {
      auction: "Přihoďte v aukci registru, nebo se domény vzdejte.",
      unregistered: "Zkontrolujte, zda v názvu není překlep, a zaregistrujte ji znovu, nebo se jí vzdejte.",
      registered_anew: "Je-li nová registrace vaše, zvolte Dál hlídat. Jinak se domény vzdejte.",
      moved:
        "Pokud jste to nechtěli, zavolejte registrátorovi. Jinak zvolte Dál hlídat, nebo se domény vzdejte.",
      leaving:
        "Pokud jste to nechtěli, zavolejte ještě dnes registrátorovi, ať převod zastaví. Jinak se domény vzdejte.",
      hold: "Zeptejte se registrátora, proč je pozastavena.",
      out_of_zone:
        "Zeptejte se registrátora na důvod. Držitel možná musí opravit své údaje nebo doplnit jmenné servery.",
      renewal_blocked: "Požádejte registrátora o zrušení zákazu. Do té doby doménu nelze prodloužit.",
      paid_registration: "Požádejte registrátora o registraci, nebo o vrácení peněz. Znovu neplaťte.",
      paid_transfer: "Požádejte registrátora o převod, nebo o vrácení peněz. Znovu neplaťte.",
      auto_renewed: "Vyžádejte si u registrátora výzvu k platbě. Je-li zaplaceno, zvolte Dál hlídat.",
      elsewhere:
        "Nechte ji prodloužit tam, kde je teď, protože převod nemusí skončit včas. Nebo se jí vzdejte.",
      may_expire: "Ověřte expiraci u registrátora a doménu prodlužte, nebo zadejte správné datum.",
      order_renewal:
        "Objednejte u registrátora prodloužení a zaplaťte je, nebo se domény vzdejte. Pokud už prodloužena je, zadejte novou expiraci.",
      check_credit:
        "Ověřte kredit u registrátora, případně ho dobijte, a požádejte o prodloužení domény z kreditu. Pokud už prodloužena je, zadejte novou expiraci.",
      ask_payer:
        "Připomeňte to jejímu plátci, nebo se domény vzdejte. Kdybyste zaplatili i vy, mohla by být zaplacena dvakrát.",
      get_new_bill: "Vyžádejte si u registrátora novou výzvu a zaplaťte ji, nebo se domény vzdejte.",
      confirm_bill: "Potvrďte výzvu a zaplaťte ji, nebo se domény vzdejte.",
      check_shared_bill:
        "Není-li ta výzva zaplacena, zaplaťte ji. Jinak se zeptejte registrátora a znovu neplaťte.",
      pay: "Zaplaťte výzvu, nebo se domény vzdejte.",
      accept_amount:
        "Výzva zní na vyšší částku než dříve. Ověřte ji u registrátora a částku schvalte, nebo výzvu zrušte.",
      check_order:
        "Ověřte v bance, zda byl příkaz podepsán. Pokud ano, nahrajte výpis. Pokud ne, zrušte ho a vytvořte nový.",
      ask_registrar: "Zeptejte se registrátora, proč doména není prodloužena. Znovu neplaťte.",
      restore: "Požádejte registrátora o obnovení za poplatek, nebo se domény vzdejte.",
      give_up: "Na prodloužení je pozdě. Vzdejte se jí, nebo ji zkuste získat znovu, až se uvolní.",
    },
    notAgain: "Znovu neplaťte.",
    thenPay: "Výzvu je stále třeba zaplatit.",
    seeCredit: "Prodlužuje se z kreditu, proto ověřte, zda stačí.",
    notRenewed: "neprodloužena",
    paidBy: (payer) => `Výzvy za ni dostává plátce ${payer}.`,
    willBeDeleted: (on) => `Nebude-li zaplacena nejpozději den předem, registr ji ${on} zruší.`,
    willGoDark: (on) => `Z DNS bude vyřazena ${on}.`,
    isDark: (on) => `Od ${on} je mimo DNS, takže nefunguje web ani pošta.`,
    mayBeDark: (on) => `Od ${on} může být mimo DNS.`,
    renewableUntil: (day, isPast) => `Poslední den pro prodloužení ${isPast ? "byl" : "je"} ${day}.`,
  },
);
