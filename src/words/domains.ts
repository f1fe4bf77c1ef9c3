import type { ExpirySource, Grounds, Risk } from "../state/domains/types.js";
import { czechDay } from "./formats.js";
import { countCs, countEn, inBoth } from "./language.js";
import { CODE_WORDS } from "./result-codes.js";

export interface Explanation {
  readonly evidence: string;
  readonly advice: string;
}

const said = (evidence: string, advice: string): Explanation => ({ evidence, advice });

function explainInEnglish(grounds: Grounds): Explanation {
  const { on } = grounds;
  const ORDER = "Order the renewal from the registrar and pay it, or let the domain go.";
  switch (grounds.cause) {
    case "deleting":
      return said(
        `The registry has been deleting it since ${on}.`,
        "Ask the registrar whether it can still be restored.",
      );
    case "auction":
      return said(
        `The registry has had it in auction since ${on}.`,
        "Bid for it in the registry's auction, or let it go.",
      );
    case "unregistered":
      return said(
        `The registry has not known the name since ${on}.`,
        "Check the spelling and register it again, or let it go.",
      );
    case "registered_anew":
      return said(
        `It was registered anew on ${on}, and not by any request of yours.`,
        "Keep the domain if that registration is yours, or let it go.",
      );
    case "moved":
      return said(
        `On ${on} the registry named ${grounds.to} as its registrar, in place of ${grounds.from}.`,
        "If you did not want that, call the registrar. Otherwise keep the domain, or let it go.",
      );
    case "expired":
      return said(
        `It expired on ${on}.`,
        "Renew it with the registrar. If it has been renewed, set its new expiry.",
      );
    case "renewal_failed": {
      const { meaning, advice } = CODE_WORDS.en(grounds.code);
      return said(`Its renewal failed on ${on}: ${meaning} (${grounds.code}).`, advice ?? ORDER);
    }
    case "paid":
      return said(
        `Bill ${grounds.variableSymbol} was paid on ${on}, and no renewal has been reported.`,
        "Ask the registrar whether the payment arrived.",
      );
    case "bill_due":
      return said(
        `Renewal bill ${grounds.variableSymbol} is unpaid, and valid only until ${on}.`,
        "Pay the bill, or let the domain go.",
      );
    case "bill_expired":
      return said(
        `Renewal bill ${grounds.variableSymbol} was valid until ${on}, and is unpaid.`,
        "Ask the registrar for a new bill and pay it, or let the domain go.",
      );
    case "auto_renewed":
      return said(
        `The registry added a year by itself on ${on}, and nothing shows that it was paid for.`,
        "Ask the registrar for the bill. If it is paid, keep the domain.",
      );
    case "expiring":
      return said(`It expires on ${on}, and no renewal bill is open or paid.`, ORDER);
    case "may_expire":
      return said(
        `Its expiry is estimated at ${on}, and no renewal bill is open or paid.`,
        "Check the expiry with the registrar, and renew the domain or set the right date.",
      );
  }
}

function explainInCzech(grounds: Grounds): Explanation {
  const on = czechDay(grounds.on);
  const ORDER = "Objednejte u registrátora prodloužení a zaplaťte je, nebo doménu nechte propadnout.";
  switch (grounds.cause) {
    case "deleting":
      return said(`Registr ji od ${on} ruší.`, "Zeptejte se registrátora, zda ji lze ještě obnovit.");
    case "auction":
      return said(`Registr ji má od ${on} v aukci.`, "Přihoďte v aukci registru, nebo ji nechte propadnout.");
    case "unregistered":
      return said(
        `Registr toto jméno od ${on} nezná.`,
        "Zkontrolujte zápis a zaregistrujte ji znovu, nebo ji nechte propadnout.",
      );
    case "registered_anew":
      return said(
        `Dne ${on} byla nově zaregistrována, a ne na vaši žádost.`,
        "Je-li registrace vaše, doménu si ponechte, jinak ji nechte propadnout.",
      );
    case "moved":
      return said(
        `Dne ${on} uvedl registr jako jejího registrátora ${grounds.to} místo ${grounds.from}.`,
        "Pokud jste to nechtěli, zavolejte registrátorovi. Jinak si doménu ponechte, nebo ji nechte propadnout.",
      );
    case "expired":
      return said(
        `Její platnost skončila ${on}.`,
        "Prodlužte ji u registrátora. Pokud už prodloužena je, zadejte novou expiraci.",
      );
    case "renewal_failed": {
      const { meaning, advice } = CODE_WORDS.cs(grounds.code);
      return said(`Její prodloužení ${on} selhalo: ${meaning} (${grounds.code}).`, advice ?? ORDER);
    }
    case "paid":
      return said(
        `Výzva ${grounds.variableSymbol} byla zaplacena ${on}, ale zpráva o prodloužení nepřišla.`,
        "Zeptejte se registrátora, zda platba dorazila.",
      );
    case "bill_due":
      return said(
        `Výzva k prodloužení ${grounds.variableSymbol} není zaplacena a platí jen do ${on}.`,
        "Zaplaťte výzvu, nebo doménu nechte propadnout.",
      );
    case "bill_expired":
      return said(
        `Výzva k prodloužení ${grounds.variableSymbol} platila do ${on} a není zaplacena.`,
        "Vyžádejte si u registrátora novou výzvu a zaplaťte ji, nebo doménu nechte propadnout.",
      );
    case "auto_renewed":
      return said(
        `Registr ${on} sám přidal rok a nic nedokládá, že je zaplacen.`,
        "Vyžádejte si u registrátora výzvu. Je-li zaplacena, doménu si ponechte.",
      );
    case "expiring":
      return said(
        `Její platnost končí ${on} a žádná výzva k prodloužení není otevřená ani zaplacená.`,
        ORDER,
      );
    case "may_expire":
      return said(
        `Její expirace se odhaduje na ${on} a žádná výzva k prodloužení není otevřená ani zaplacená.`,
        "Ověřte expiraci u registrátora a doménu prodlužte, nebo zadejte správné datum.",
      );
  }
}

export const DOMAIN_WORDS = inBoth(
  {
    explain: explainInEnglish,
    risks: {
      gone: "gone",
      moved: "moved",
      expired: "expired",
      renewal_failed: "renewal failed",
      paid_not_fulfilled: "paid, not renewed",
      unpaid: "unpaid",
      no_bill: "no bill",
    } satisfies Record<Risk, string>,
    sources: {
      registry: "from the registry",
      user: "as entered",
      mail: "from the registrar's mail",
      estimate: "an estimate",
    } satisfies Record<ExpirySource, string>,
    expires: "Expires",
    expiresOn: (day: string, source: string): string => `expiry ${day}, ${source}`,
    noExpiry: "expiry unknown",
    registrar: "Registrar",
    lastChecked: "Last checked",
    never: "never",
    lastLook: "Last look failed",
    atRisk: "Domains at risk",
    watched: (count: number, checked: string | null): string =>
      `No domain is at risk. ${countEn(count, "domain is", "domains are")} watched, ${checked ? `last checked with a registry ${checked}` : "and none has been checked with its registry"}.`,
    noneWatched:
      "No domain is watched yet. They come from the registrar's mail, and from `domainpost domains import`.",
    undated: (count: number): string => `The expiry of ${countEn(count, "domain")} is not known.`,
    withoutRdap: (tlds: string): string =>
      `${tlds} cannot be looked up, so mail and your own dates are all there is to go by.`,
    byMonth: "Expiries by month",
    inMonth: (count: number, atRisk: number): string =>
      `${countEn(count, "domain")}${atRisk > 0 ? `, ${atRisk} at risk` : ""}`,
    nameContains: "Name contains",
    filter: "Filter",
    clearFilter: "Clear",
    calendar: "Calendar file",
    none: "No domains here. They come from the registrar's mail, and from `domainpost domains import`.",
    letGo: "Let it go",
    keep: "Keep it",
    refresh: "Ask the registry now",
    newExpiry: "Expiry date",
    setExpiry: "Set the expiry",
    calendarEntry: (domain: string, isEstimate: boolean): string =>
      `${domain} expires${isEstimate ? " (estimate)" : ""}`,
    notes: { import: "Imported", let_go: "Let go", keep: "Kept", set_expiry: "Expiry set" },
    looks: {
      registered: "The registry has it registered",
      deleting: "The registry is deleting it",
      auction: "The registry is auctioning it",
      unregistered: "The registry does not know it",
    },
  },
  {
    explain: explainInCzech,
    risks: {
      gone: "zaniká",
      moved: "u jiného registrátora",
      expired: "po expiraci",
      renewal_failed: "prodloužení selhalo",
      paid_not_fulfilled: "zaplacena, neprodloužena",
      unpaid: "nezaplacena",
      no_bill: "bez výzvy",
    },
    sources: {
      registry: "podle registru",
      user: "zadáno ručně",
      mail: "podle zprávy registrátora",
      estimate: "odhad",
    },
    expires: "Expirace",
    expiresOn: (day, source) => `expirace ${day}, ${source}`,
    noExpiry: "expirace neznámá",
    registrar: "Registrátor",
    lastChecked: "Naposledy ověřeno",
    never: "nikdy",
    lastLook: "Poslední dotaz selhal",
    atRisk: "Ohrožené domény",
    watched: (count, checked) =>
      `Žádná doména není ohrožena. Hlídáme ${countCs(count, "doménu", "domény", "domén")}, ${checked ? `naposledy ověřeno v registru ${checked}` : "v registru zatím nebyla ověřena žádná"}.`,
    noneWatched:
      "Zatím nehlídáme žádnou doménu. Přibývají ze zpráv registrátora a příkazem `domainpost domains import`.",
    undated: (count) => `U ${countCs(count, "domény", "domén", "domén")} není známa expirace.`,
    withoutRdap: (tlds) => `${tlds} nelze v registru ověřit, takže platí jen zprávy a vámi zadaná data.`,
    byMonth: "Expirace po měsících",
    inMonth: (count, atRisk) =>
      `${countCs(count, "doména", "domény", "domén")}${atRisk > 0 ? `, v ohrožení ${atRisk}` : ""}`,
    nameContains: "Jméno obsahuje",
    filter: "Filtrovat",
    clearFilter: "Zrušit filtr",
    calendar: "Soubor pro kalendář",
    none: "Nejsou tu žádné domény. Přibývají ze zpráv registrátora a příkazem `domainpost domains import`.",
    letGo: "Nechat propadnout",
    keep: "Ponechat",
    refresh: "Zeptat se registru",
    newExpiry: "Datum expirace",
    setExpiry: "Nastavit expiraci",
    calendarEntry: (domain, isEstimate) => `Expirace ${domain}${isEstimate ? " (odhad)" : ""}`,
    notes: {
      import: "Importována",
      let_go: "Ponechána k propadnutí",
      keep: "Ponechána",
      set_expiry: "Expirace nastavena",
    },
    looks: {
      registered: "Registr ji vede jako registrovanou",
      deleting: "Registr ji ruší",
      auction: "Registr ji draží",
      unregistered: "Registr ji nezná",
    },
  },
);
