import type { Erasure } from "../state/erasure.js";
import { countCs, countEn, inBoth } from "./language.js";

type Counts = Erasure["counts"];

export const ERASURE_WORDS = inBoth(
  {
    erase: "Erase",
    question: (subject: string): string => `Erase ${subject}?`,
    done: (subject: string): string => `${subject} is erased`,
    counts: ({ mails, events, notifications, tracked }: Counts): string[] => [
      countEn(mails, "mail"),
      countEn(events, "event"),
      countEn(notifications, "notification"),
      countEn(tracked, "tracked request"),
    ],
    shared: (count: number): string =>
      `${countEn(count, "of the mails is", "of the mails are")} about others too. The text goes, and the others' events stay.`,
    left: (ids: string): string => `Held mail that is about others too stays. Erase it by its id: ${ids}.`,
    nothingLeft: "Nothing is stored about it any more.",
    inUse: "It is still watched, or has a bill to pay. Nobody will be warned about it any more.",
    remains:
      "This cannot be undone. The mailbox, earlier backups, and whatever was sent to subscribers and channels keep their copies. Debits and orders keep their amounts and symbols. New mail, or the registrar's list, can bring a name back.",
  },
  {
    erase: "Vymazat",
    question: (subject) => `Vymazat ${subject}?`,
    done: (subject) => `Vymazáno: ${subject}`,
    counts: ({ mails, events, notifications, tracked }) => [
      countCs(mails, "zpráva", "zprávy", "zpráv"),
      countCs(events, "událost", "události", "událostí"),
      countCs(notifications, "oznámení", "oznámení", "oznámení"),
      countCs(tracked, "sledovaná žádost", "sledované žádosti", "sledovaných žádostí"),
    ],
    shared: (count) =>
      `Některé zprávy (${count}) se týkají i jiných. Jejich text zmizí, události ostatních zůstanou.`,
    left: (ids) => `Zadržené zprávy, které se týkají i jiných, zůstanou. Vymažte je jednotlivě: ${ids}.`,
    nothingLeft: "Už o tom nic uloženého není.",
    inUse: "Stále ji hlídáme, nebo má nezaplacenou výzvu. Žádné další upozornění už nepřijde.",
    remains:
      "Tento krok nelze vrátit. Kopie zůstanou ve schránce, ve starších zálohách a v tom, co už odešlo odběratelům a do kanálů. U plateb a příkazů zůstanou částky a symboly. Nová zpráva nebo seznam od registrátora může jméno přidat znovu.",
  },
);
