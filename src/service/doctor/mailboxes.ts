import type { ImapAccount } from "../../config/types.js";
import { readHeading } from "../../mail/heading.js";
import { openEnvelope } from "../../mail/mime/envelope.js";
import { admittedSenders, type MailPolicy } from "../../protocol/mail-policy.js";
import { describeError } from "../../runtime/errors.js";
import { Folder } from "../../sources/imap/folder.js";
import { Login } from "../../sources/imap/login.js";
import type { Pool } from "../../store/connection/postgres.js";
import { type Diagnosis, failed, ok, warning } from "./diagnosis.js";
import type { Verdict } from "./senders.js";

const SAMPLE_UIDS = 5000;
const SAMPLE_MAILS = 50;

async function checkFolder(
  folder: Folder,
  check: string,
  policy: MailPolicy,
  verdicts: Verdict[],
): Promise<Diagnosis> {
  const { uidNext } = await folder.examine();
  const listings = await folder.list(Math.max(1, uidNext - SAMPLE_UIDS), null, policy);
  const wanted = listings.filter(({ isWanted }) => isWanted);
  for (const block of await folder.headersOf(wanted.slice(-SAMPLE_MAILS))) {
    const { sender, check } = await readHeading(openEnvelope(block).headers, null, policy);
    verdicts.push({ sender, auth: check.verdict });
  }
  if (wanted.length > 0)
    return ok(
      check,
      `${wanted.length} of its ${listings.length} newest mails are from the configured senders.`,
    );
  return warning(
    check,
    `None of its ${listings.length} newest mails is from ${admittedSenders(policy).join(", ")}. Check the folder, BILLING_SENDERS, PROCESS_SENDERS and TRUSTED_FORWARDERS.`,
  );
}

/** Adds the server's verdicts on the newest mail to `verdicts`. */
export async function* checkAccount(
  account: ImapAccount,
  pool: Pool | undefined,
  policy: MailPolicy,
  verdicts: Verdict[],
): AsyncGenerator<Diagnosis> {
  const check = `login ${account.name}`;
  try {
    const { client } = await new Login(account, pool).open(new AbortController().signal);
    try {
      yield ok(
        check,
        `Logged in ${account.security === "plaintext" ? "without encryption" : "over verified TLS"}.`,
      );
      if (!client.capabilities.has("IDLE"))
        yield warning(check, "The server has no IDLE, so mail is seen only every POLL_SECONDS.");
      for (const path of account.folders) {
        yield await checkFolder(new Folder(client, account, path), `folder ${path}`, policy, verdicts).catch(
          async (error: unknown) => {
            const paths = (await client.list()).map((folder) => folder.path).slice(0, 40);
            return failed(`folder ${path}`, `${describeError(error)} The account has: ${paths.join(", ")}.`);
          },
        );
      }
    } finally {
      client.close();
    }
  } catch (error) {
    yield failed(check, describeError(error));
  }
}
