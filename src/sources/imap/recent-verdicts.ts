/** What the user's server said of their newest mail from the registrar. */
import { ifTooCostly, inReader } from "../../mail/readers/pool.js";
import type { AuthVerdict } from "../../mail/trust/results.js";
import { isAdmitted, type MailPolicy } from "../../protocol/mail-policy.js";
import { groupBy } from "../../state/group-by.js";
import type { Connection } from "./connection.js";
import { downloadHeaders, type ListedMail, listMail } from "./folder.js";

const SAMPLE_UIDS = 5000;
const SAMPLE_MAILS = 50;

export interface SenderVerdict {
  readonly sender: string | null;
  readonly auth: AuthVerdict;
  /** The gateway that passed the mail, whose word is not taken. */
  readonly gateway?: string | null;
}

export async function listNewest(connection: Connection, policy: MailPolicy): Promise<ListedMail[]> {
  const { uidNext } = await connection.examine();
  return listMail(connection, [Math.max(1, uidNext - SAMPLE_UIDS), Infinity], policy);
}

export async function verdictsOn(
  connection: Connection,
  listings: readonly ListedMail[],
  policy: MailPolicy,
): Promise<SenderVerdict[]> {
  const blocks = await downloadHeaders(
    connection,
    listings.filter(({ isWanted }) => isWanted).slice(-SAMPLE_MAILS),
  );
  const checks = await Promise.all(
    blocks.map((block) => inReader("checkHeaders", [block, policy]).catch(ifTooCostly(() => null))),
  );
  return checks.flatMap((check) =>
    check ? { sender: check.sender, auth: check.verdict, gateway: check.gateway } : [],
  );
}

/**
 * The names for AUTH_SERVER_ID. A forged mail can bear any name, so there are none unless most mail came through a
 * gateway, and a name counts only if a fifth of the mail bears it.
 */
export function gatewaysIn(verdicts: readonly SenderVerdict[], policy: MailPolicy): string[] {
  const admitted = verdicts.filter(({ sender }) => isAdmitted(sender ?? "", policy));
  const usual = [...groupBy(admitted, ({ gateway }) => gateway ?? "")].filter(
    ([name, mails]) => /^[\w.-]{1,253}$/.test(name) && mails.length >= admitted.length / 5,
  );
  return usual.flatMap(([, mails]) => mails).length > admitted.length / 2
    ? usual.map(([name]) => name).sort()
    : [];
}

export function adviseOnGateways(names: readonly string[], { authServerIds }: MailPolicy): string {
  return `Your mail seems to come through a gateway, whose verdict is not believed until you name it. If ${names.join(" and ")} is yours, set AUTH_SERVER_ID=${[...authServerIds, ...names]} and run \`domainpost reprocess\`.`;
}
