import { toIban } from "../protocol/bank-account.js";
import { isLoopback } from "../runtime/loopback.js";
import type { SettingsReader } from "./environment.js";
import type { Settings } from "./types.js";
import { parsed, text, url } from "./values.js";

const CHECKSUM = "with a right checksum. Look for a typo.";

/** An IBAN may hold spaces, so they separate accounts only where nothing else reads. */
function toIbans(input: string): string[] | null {
  const ibans = input
    .split(/[,;]/)
    .filter((item) => item.trim())
    .flatMap((item) => toIban(item) ?? item.trim().split(/\s+/).map(toIban));
  return ibans.length > 0 && ibans.every((iban) => iban !== null) ? ibans : null;
}

export function readBank(
  reader: SettingsReader,
): Pick<Settings, "payeeIban" | "payeeIbans" | "payer" | "fio"> {
  const payeeIbans = reader.read(
    "PAYEE_ACCOUNT",
    parsed(toIbans, `must be an IBAN or number/bank, or a list of them, ${CHECKSUM}`),
  );
  const iban = reader.read(
    "PAYER_ACCOUNT",
    parsed((input) => toIban(input)?.match(/^CZ.*/)?.[0], `must be a Czech IBAN or number/bank ${CHECKSUM}`),
  );
  const name = reader.read("PAYER_NAME", text) ?? "";
  const token = reader.secret(
    "FIO_TOKEN",
    parsed(
      (input) => (/^[\w-]+$/.test(input) ? input : null),
      "must be the token as Fio shows it, letters and digits.",
    ),
  );
  const base =
    reader.read("FIO_URL", url(["https", "http"], "https://fioapi.fio.cz/v1/rest")) ??
    "https://fioapi.fio.cz/v1/rest";
  if (base.startsWith("http:") && !isLoopback(new URL(base).hostname))
    reader.fault("FIO_URL", "must use https: it is sent the token.");
  return {
    payeeIban: payeeIbans?.[0],
    payeeIbans,
    payer: iban ? { iban, name } : undefined,
    fio: token ? { token, url: base.replace(/(?<!\/)\/+$/, "") } : undefined,
  };
}
