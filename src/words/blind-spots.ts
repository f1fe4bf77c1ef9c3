import type { BlindSpot } from "../state/today/items.js";
import { countCs, countEn, inBoth } from "./language.js";

export type Spoken = Omit<BlindSpot, "since" | "detail"> & Record<"since" | "detail", string>;

/** Each says what cannot be seen, why that is thought, and how to mend it. */
export const BLIND_SPOT_WORDS = inBoth<
  Record<BlindSpot["cause"], (spot: Spoken) => readonly [title: string, evidence: string, advice: string]>
>(
  {
    silent: ({ subject, since, count }) => [
      `No mail from ${subject}`,
      `Its last mail is from ${since}, ${count} days ago. That is over three times its longest gap in the year before.`,
      "Check the address that the registrar has for you, and your spam filter.",
    ],
    credit_unknown: ({ count }) => [
      "The credit at the registrar is not known",
      `${countEn(count, "name renews", "names renew")} from it within 30 days, and nothing shows that it is enough.`,
      "Look it up at the registrar, and type it in. See `domainpost credit set`.",
    ],
    unpriced: ({ count }) => [
      "The credit may not be enough",
      `No price is known for ${countEn(count, "renewal")} of the next 30 days, since no name under the same TLD has had a bill.`,
      "Compare the credit with the registrar's price list yourself.",
    ],
    unheard: ({ subject }) => [
      `Nothing has ever come from ${subject}`,
      "The registrar's other sender writes here. Bills and reports may go to different addresses.",
      "Have that mail sent here, or watch its mailbox too. If it is meant to be so, dismiss this.",
    ],
    stray: ({ subject, count }) => [
      `The registrar's mail lies in ${subject}`,
      `That folder is not watched, and has ${countEn(count, "recent mail")} that Domainpost has not read.`,
      "Have it read, with the button or `domainpost mailboxes read-stray`. If more goes there, add the folder to IMAP_FOLDERS.",
    ],
    vanished: ({ subject, since }) => [
      `Mail is deleted from ${subject} before it is read`,
      `On ${since} a mail came, and was gone before it could be fetched. It is in no other folder, and may have been the registrar's.`,
      "Have the helpdesk or mail program that fetches from this mailbox leave mail on the server, or give Domainpost a mailbox of its own.",
    ],
    no_lines: ({ subject }) => [
      `Mail from ${subject} has no machine lines`,
      "Its last five mails had none, and proposed nothing to pay, so the registrar may have changed its format. A failure or a bill in them may go unseen.",
      "Read those mails yourself, and look for a newer Domainpost.",
    ],
    undated: ({ count, detail }) => [
      `${countEn(count, "domain has", "domains have")} no known expiry`,
      `Nobody will be warned before ${count === 1 ? "it runs" : "they run"} out: ${detail}${count > 5 ? " and more" : ""}.`,
      "Import a list with their expiries, set each by hand, or set MASTERAPI_USER.",
    ],
    unreported: ({ subject, count }) => [
      `Reports from ${subject} are missing`,
      `The registrar's list shows ${countEn(count, "renewal")} of the last 90 days that no mail reported. A failure would not be seen either.`,
      "Check where the registrar sends its reports. If it is meant to be so, dismiss this.",
    ],
    registrar: ({ detail }) => [
      "The registrar's list of domains cannot be read",
      detail,
      "Check MASTERAPI_USER and MASTERAPI_PASSWORD, and ask the registrar again. Run `domainpost domains sync`.",
    ],
    hidden: ({ subject }) => [
      `Older mail in ${subject} cannot be read`,
      "The server shows only the newest mail of a folder this large.",
      "Move the newer mail to another folder, so that the older shows. Or export the older mail, import it, and dismiss this.",
    ],
    underived: ({ count, detail }) => [
      `${countEn(count, "domain is", "domains are")} not kept up to date`,
      `Storing the new state failed, so a risk can go unseen. ${detail}`,
      "Check the expiry with the registrar. Mend the cause in the database, or report it; it is tried again by itself.",
    ],
    undelivered: ({ subject, detail, count }) => [
      `Notifications do not reach ${subject}`,
      count > 0
        ? "Its handler was given a notification, and did not return for minutes."
        : detail || "It has taken none for three days.",
      "Mend or start it. `domainpost deliveries` lists what has failed, and `domainpost subscribers remove` ends a subscription.",
    ],
    stuck: ({ subject, detail }) => [
      `The job "${subject}" keeps failing`,
      detail,
      "Have the log read. Run `domainpost doctor`. It is tried again by itself.",
    ],
  },
  {
    silent: ({ subject, since, count }) => [
      `Od ${subject} nechodí pošta`,
      `Poslední zpráva je z ${since}, tedy před ${count} dny. To je přes trojnásobek nejdelší přestávky v předchozím roce.`,
      "Ověřte, jakou vaši adresu registrátor má, a zkontrolujte spamový filtr.",
    ],
    credit_unknown: ({ count }) => [
      "Stav kreditu u registrátora neznáme",
      `Do 30 dnů se z něj má prodloužit ${countCs(count, "doména", "domény", "domén")} a nevíme, zda bude stačit.`,
      "Zjistěte ho u registrátora a zadejte ho. Viz `domainpost credit set`.",
    ],
    unpriced: ({ count }) => [
      "Kredit nemusí stačit",
      `U ${count} prodloužení v příštích 30 dnech neznáme cenu, protože za žádnou doménu se stejnou koncovkou nepřišla výzva.`,
      "Porovnejte kredit s ceníkem registrátora sami.",
    ],
    unheard: ({ subject }) => [
      `Od ${subject} nikdy nic nepřišlo`,
      "Z druhé adresy registrátora sem pošta chodí. Výzvy a zprávy o vyřízení mohou chodit na různé adresy.",
      "Nechte si tu poštu posílat sem, nebo hlídejte i druhou schránku. Je-li to záměr, položku skryjte.",
    ],
    stray: ({ subject, count }) => [
      `Pošta od registrátora leží ve složce ${subject}`,
      `Tuto složku nehlídáme a je v ní ${countCs(count, "nepřečtená zpráva", "nepřečtené zprávy", "nepřečtených zpráv")} z poslední doby.`,
      "Nechte je načíst tlačítkem nebo příkazem `domainpost mailboxes read-stray`. Chodí-li tam pošta často, přidejte složku do IMAP_FOLDERS.",
    ],
    vanished: ({ subject, since }) => [
      `Ze složky ${subject} mizí pošta dřív, než ji přečteme`,
      `Dne ${since} přišla zpráva a zmizela dřív, než šla stáhnout. V jiné složce není a mohla být od registrátora.`,
      "Nastavte helpdesk nebo poštovní program, který schránku vybírá, aby zprávy nechával na serveru, nebo dejte Domainpostu vlastní schránku.",
    ],
    no_lines: ({ subject }) => [
      `Zprávy od ${subject} nelze zpracovat`,
      "V posledních pěti zprávách chyběly údaje pro automatické zpracování. Registrátor možná změnil formát.",
      "Přečtěte si tyto zprávy sami a podívejte se po novější verzi programu.",
    ],
    undated: ({ count, detail }) => [
      `U ${countCs(count, "domény", "domén", "domén")} neznáme expiraci`,
      `Před koncem jejich platnosti nikoho neupozorníme: ${detail}${count > 5 ? " a další" : ""}.`,
      "Nahrajte seznam s expiracemi, zadejte je ručně, nebo nastavte MASTERAPI_USER.",
    ],
    unreported: ({ subject, count }) => [
      `Chybějí zprávy od ${subject}`,
      `Podle seznamu registrátora proběhla za 90 dní prodloužení (${count}), o kterých nepřišla zpráva. Nedozvěděli bychom se ani o chybě.`,
      "Ověřte, kam registrátor zprávy posílá. Je-li to záměr, položku skryjte.",
    ],
    registrar: ({ detail }) => [
      "Seznam domén od registrátora nelze načíst",
      detail,
      "Zkontrolujte MASTERAPI_USER a MASTERAPI_PASSWORD a zeptejte se registrátora znovu. Spusťte `domainpost domains sync`.",
    ],
    hidden: ({ subject }) => [
      `Starší poštu ve složce ${subject} nelze přečíst`,
      "Z takto velké složky server ukazuje jen nejnovější zprávy.",
      "Přesuňte novější zprávy do jiné složky, aby se ukázaly starší. Nebo starší zprávy exportujte, nahrajte a položku skryjte.",
    ],
    underived: ({ count, detail }) => [
      `U ${countCs(count, "domény", "domén", "domén")} se neaktualizuje stav`,
      `Nový stav se nepodařilo uložit, takže nám může uniknout ohrožení. ${detail}`,
      "Ověřte expiraci u registrátora. Příčinu opravte v databázi, nebo ji nahlaste; další pokus proběhne sám.",
    ],
    undelivered: ({ subject, detail, count }) => [
      `Odběratel ${subject} nedostává oznámení`,
      count > 0
        ? "Oznámení převzal, ale ani po několika minutách ho nezpracoval."
        : detail || "Už tři dny žádné nepřevzal.",
      "Opravte ho, nebo ho spusťte. Nedoručená oznámení vypíše `domainpost deliveries` a odběr ukončí `domainpost subscribers remove`.",
    ],
    stuck: ({ subject, detail }) => [
      `Úloha „${subject}“ opakovaně selhává`,
      detail,
      "Nechte projít log. Spusťte `domainpost doctor`. Další pokus proběhne sám.",
    ],
  },
);
