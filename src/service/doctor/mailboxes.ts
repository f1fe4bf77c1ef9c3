import type { Pool } from "../../app/queries/diagnostics.js";
import type { ImapAccount } from "../../config/types.js";
import { admittedSenders, type MailPolicy } from "../../protocol/mail-policy.js";
import { diagnosisOf } from "../../runtime/errors.js";
import { Connection } from "../../sources/imap/connection.js";
import { Login } from "../../sources/imap/login.js";
import { listNewest, type SenderVerdict, verdictsOn } from "../../sources/imap/recent-verdicts.js";
import { type Diagnosis, failed, ok, warning } from "./diagnosis.js";

async function checkFolder(
  connection: Connection,
  check: string,
  policy: MailPolicy,
  verdicts: SenderVerdict[],
): Promise<Diagnosis> {
  const listings = await listNewest(connection, policy);
  const withheld = listings.find(({ isWithheld }) => isWithheld);
  if (withheld)
    return failed(
      check,
      `The server withholds the mail with UID ${withheld.uid}. Repair or remove it there.`,
    );
  const wanted = listings.filter(({ isWanted }) => isWanted);
  verdicts.push(...(await verdictsOn(connection, listings, policy)));
  if (wanted.length > 0)
    return ok(
      check,
      `${wanted.length} of its ${listings.length} newest mails are from the configured senders.`,
    );
  return warning(
    check,
    `None of its ${listings.length} newest mails is from ${admittedSenders({ ...policy, interfaceSenders: [] }).join(", ")}. Check the folder, BILLING_SENDERS, PROCESS_SENDERS and TRUSTED_FORWARDERS.`,
  );
}

function* describeLogin({ account, client }: Connection, check: string): Generator<Diagnosis> {
  yield ok(
    check,
    `Logged in ${account.security === "plaintext" ? "without encryption" : "over verified TLS"}.`,
  );
  if (!client.capabilities.has("IDLE"))
    yield warning(check, "The server has no IDLE, so mail is seen only every POLL_SECONDS.");
}

/** Adds the server's verdicts on the newest mail to `verdicts`. */
export async function* checkAccount(
  account: ImapAccount,
  pool: Pool | undefined,
  policy: MailPolicy,
  verdicts: SenderVerdict[],
): AsyncGenerator<Diagnosis> {
  const check = `login ${account.name}`;
  try {
    const login = new Login(account, pool);
    for (const [index, path] of account.folders.entries()) {
      const connection = await Connection.open(login, path, new AbortController().signal);
      try {
        if (index === 0) yield* describeLogin(connection, check);
        yield await checkFolder(connection, `folder ${path}`, policy, verdicts).catch(
          async (error: unknown) => {
            const paths = (await connection.client.list().catch(() => []))
              .map((folder) => folder.path)
              .slice(0, 40);
            return failed(`folder ${path}`, `${diagnosisOf(error)} The account has: ${paths.join(", ")}.`);
          },
        );
      } finally {
        await connection.close();
      }
    }
  } catch (error) {
    yield failed(check, diagnosisOf(error));
  }
}
