/** The setting under which the user's real mail would be confirmed. It is tried on that mail before it is proposed. */
import { organisationOf } from "../../mail/trust/hops.js";
import { isAdmitted, type MailPolicy } from "../../protocol/mail-policy.js";
import { groupBy } from "../../state/group-by.js";
import { judgeBlocks, type SenderVerdict } from "./recent-verdicts.js";

const SETTINGS = { authServerIds: "AUTH_SERVER_ID", authVerdictBelow: "AUTH_VERDICT_BELOW" } as const;
type Key = keyof typeof SETTINGS;

/** Their hosts change from mail to mail, though a small sample may not show it. */
const MANY_HOSTS = ["yahoo.com", "icloud.com", "messagingengine.com"];

export interface Proposal {
  readonly setting: (typeof SETTINGS)[Key];
  /** The names that are new, and the setting's whole value with them. */
  readonly names: readonly string[];
  readonly value: string;
  /** How many mails it was tried on, and how many of them pass without it and with it. */
  readonly mails: number;
  readonly before: number;
  readonly after: number;
}

/** One name as it is, and several of one organisation by the longest ending that they share. */
function namesFor(organisation: string, hosts: readonly string[]): string[] {
  const [first = "", ...more] = hosts.filter((host) => host !== organisation);
  if (first === "" || (more.length === 0 && !MANY_HOSTS.includes(organisation))) return [...hosts];
  let ending = MANY_HOSTS.includes(organisation) ? organisation : first.slice(first.indexOf(".") + 1);
  while (ending.includes(".") && !more.every((host) => host.endsWith(`.${ending}`)))
    ending = ending.slice(ending.indexOf(".") + 1);
  return ending.endsWith(organisation)
    ? [...hosts.filter((host) => host === organisation), `*.${ending}`]
    : [...hosts];
}

/** A forged mail can bear any name, so an organisation counts only if a fifth of the mail bears it. */
function usualNames(verdicts: readonly SenderVerdict[], key: Key): string[] {
  const borne = verdicts.flatMap((verdict) =>
    (verdict.auth === "none" ? (verdict.unheard?.[key] ?? []) : [])
      .filter((host) => /^[\w.-]{1,253}$/.test(host))
      .map((host) => ({ verdict, host })),
  );
  return [...groupBy(borne, ({ host }) => organisationOf(host) ?? host)]
    .filter(([, all]) => new Set(all.map(({ verdict }) => verdict)).size >= verdicts.length / 5)
    .flatMap(([organisation, all]) =>
      namesFor(organisation, [...new Set(all.map(({ host }) => host))].sort()),
    )
    .sort();
}

const passesIn = (verdicts: readonly SenderVerdict[]): number =>
  verdicts.filter(({ auth }) => auth === "pass").length;

/** None unless it confirms over half of the mail. A gateway's word is safer than a place where a sender can write too. */
export async function proposeTrust(
  all: readonly SenderVerdict[],
  policy: MailPolicy,
): Promise<Proposal | undefined> {
  const verdicts = all.filter(({ sender, block }) => block && isAdmitted(sender ?? "", policy));
  const blocks = verdicts.flatMap(({ block }) => (block ? [block] : []));
  const [mails, before] = [verdicts.length, passesIn(verdicts)];
  let best: Proposal | undefined;
  for (const key of ["authServerIds", "authVerdictBelow"] as const) {
    const names = usualNames(verdicts, key);
    if (names.length === 0) continue;
    const value = [...new Set([...(policy[key] ?? []), ...names])];
    const after = passesIn(await judgeBlocks(blocks, { ...policy, [key]: value }));
    if (after > Math.max(mails / 2, before, best?.after ?? 0))
      best = { setting: SETTINGS[key], names, value: value.join(), mails, before, after };
  }
  return best;
}

export function describeProposal({ setting, names, mails, before, after }: Proposal): string {
  const cause =
    setting === "AUTH_SERVER_ID"
      ? "Your mail seems to come through a gateway, whose verdict is not believed until you name it."
      : "Your server seems to write its verdict below its Received line, where it is not believed until you name it.";
  const rest = after < mails ? ` The other ${mails - after} may then be held.` : "";
  return `${cause} With ${names.join(" and ")} named, ${after} of ${mails} recent mails are confirmed, in place of ${before}.${rest}`;
}

export const adviseOn = (proposal: Proposal): string =>
  `${describeProposal(proposal)} If that is yours, set ${proposal.setting}=${proposal.value} and run \`domainpost reprocess\`.`;
