import { countCs, countEn, inBoth } from "./language.js";

export const ALERT_WORDS = inBoth(
  {
    digest: (day: string): string => `Daily digest, ${day}`,
    readAgain: (folder: string): string => `Mailbox ${folder} is being read again`,
    bankAgain: "Statements are being fetched again",
    nothingToDo: "Nothing needs doing.",
    checked: (watched: number, checked: number): string =>
      `${countEn(watched, "domain is", "domains are")} watched, and ${countEn(checked, "was", "were")} checked with a registry this week.`,
    suspects: (count: number): string => `${countEn(count, "held mail")} failed the sender check`,
    suspectsAdvice:
      "Such mail is usually forged. If you expect a bill, look at the quarantine. `domainpost quarantine` lists it.",
    rest: (count: number): string => `And ${count} more.`,
    moreLikeThese: (count: number): string => `${count} more like these`,
    firstOfThem: (deadline: string): string => `The first of them: ${deadline.toLowerCase()}`,
    toPay: (count: number, amount: string): string => `To pay: ${countEn(count, "bill")}, ${amount} in all.`,
    order: "Pay them in one order",
    sections: { domains: "Domains at risk", other: "To look at", bills: "To pay", lost: "Past saving" },
    dashboard: "Open the dashboard",
    trial: "A trial message",
    trialText: "This channel works. Urgent news and the daily digest will come here.",
    linkLeftOut: "(link left out)",
  },
  {
    digest: (day) => `Denní přehled, ${day}`,
    readAgain: (folder) => `Schránka ${folder} je opět dostupná`,
    bankAgain: "Výpisy se opět stahují",
    nothingToDo: "Není třeba nic dělat.",
    checked: (watched, checked) =>
      `Hlídáme ${countCs(watched, "doménu", "domény", "domén")}, tento týden ověřeno v registru: ${checked}.`,
    suspects: (count) =>
      `${countCs(count, "zadržená zpráva neprošla", "zadržené zprávy neprošly", "zadržených zpráv neprošlo")} ověřením odesílatele`,
    suspectsAdvice:
      "Takové zprávy bývají podvržené. Čekáte-li výzvu k platbě, podívejte se do karantény. Vypíše ji `domainpost quarantine`.",
    rest: (count) => `A ${countCs(count, "další", "další", "dalších")}.`,
    moreLikeThese: (count) =>
      countCs(count, "další podobná položka", "další podobné položky", "dalších podobných položek"),
    firstOfThem: (deadline) => `První z nich: ${deadline.toLowerCase()}`,
    toPay: (count, amount) => `K zaplacení: ${countCs(count, "výzva", "výzvy", "výzev")}, celkem ${amount}.`,
    order: "Zaplatit jedním příkazem",
    sections: {
      domains: "Ohrožené domény",
      other: "Ke kontrole",
      bills: "K zaplacení",
      lost: "Nelze zachránit",
    },
    dashboard: "Otevřít přehled",
    trial: "Zkušební zpráva",
    trialText: "Tento kanál funguje. Budou sem chodit naléhavé zprávy a denní přehled.",
    linkLeftOut: "(odkaz vynechán)",
  },
);
