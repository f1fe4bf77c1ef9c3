import { ACTIVITY_WORDS } from "./activity.js";
import { ALERT_WORDS } from "./alerts.js";
import { BANK_WORDS } from "./bank.js";
import { BLIND_SPOT_WORDS } from "./blind-spots.js";
import { CREDIT_WORDS } from "./credit.js";
import { DOMAIN_WORDS } from "./domains.js";
import { DONE_WORDS } from "./done.js";
import { ERASURE_WORDS } from "./erasure.js";
import { FORMATS } from "./formats.js";
import type { Language } from "./language.js";
import { LIST_WORDS } from "./lists.js";
import { MAIL_WORDS } from "./mail.js";
import { PAGE_WORDS } from "./pages.js";
import { PAYMENT_WORDS } from "./payments.js";
import { PROPOSAL_WORDS } from "./proposals.js";
import { TRACKED_WORDS } from "./requests.js";
import { CODE_WORDS } from "./result-codes.js";
import { RISK_WORDS } from "./risks.js";
import { TODAY_WORDS } from "./today.js";

const SUBJECTS = {
  format: FORMATS,
  code: CODE_WORDS,
  mail: MAIL_WORDS,
  payments: PAYMENT_WORDS,
  proposals: PROPOSAL_WORDS,
  bank: BANK_WORDS,
  credit: CREDIT_WORDS,
  domains: DOMAIN_WORDS,
  lists: LIST_WORDS,
  blindSpots: BLIND_SPOT_WORDS,
  risks: RISK_WORDS,
  today: TODAY_WORDS,
  pages: PAGE_WORDS,
  alerts: ALERT_WORDS,
  tracked: TRACKED_WORDS,
  erasure: ERASURE_WORDS,
  done: DONE_WORDS,
  activity: ACTIVITY_WORDS,
};

/** All that is said to people, in one language. */
export type Words = { readonly [Subject in keyof typeof SUBJECTS]: (typeof SUBJECTS)[Subject][Language] } & {
  readonly language: Language;
};

export function wordsIn(language: Language): Words {
  const entries = Object.entries(SUBJECTS).map(([subject, both]) => [subject, both[language]]);
  return { ...Object.fromEntries(entries), language };
}

/** Commands, JSON, SQL and logs never change their language. */
export const ENGLISH = wordsIn("en");
