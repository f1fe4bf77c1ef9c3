/** What the user's server said of their newest mail from the registrar. */
import { ifTooCostly, inReader } from "../../mail/readers/pool.js";
import type { IgnoredVerdicts } from "../../mail/trust/ignored-verdicts.js";
import type { AuthVerdict } from "../../mail/trust/results.js";
import type { MailPolicy } from "../../protocol/mail-policy.js";
import type { Connection } from "./connection.js";
import { downloadHeaders, type ListedMail, listMail } from "./folder.js";

const SAMPLE_UIDS = 5000;
const SAMPLE_MAILS = 50;

export interface SenderVerdict {
  readonly sender: string | null;
  readonly auth: AuthVerdict;
  /** Unless the verdict is a stored one. */
  readonly block?: Buffer;
  readonly unheard?: IgnoredVerdicts;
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
  return judgeBlocks(blocks, policy);
}

export async function judgeBlocks(blocks: readonly Buffer[], policy: MailPolicy): Promise<SenderVerdict[]> {
  const verdicts = blocks.map(async (block) => {
    const check = await inReader("checkHeaders", [block, policy]).catch(ifTooCostly(() => null));
    return check ? [{ sender: check.sender, auth: check.verdict, block, unheard: check }] : [];
  });
  return (await Promise.all(verdicts)).flat();
}
