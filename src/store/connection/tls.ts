/** What a connection string says about TLS, as providers write it, in terms that `pg` takes rightly. */
import { describeError, errorCode, UsageError } from "../../runtime/errors.js";

const SSL_MODES = ["disable", "prefer", "require", "verify-ca", "verify-full", "no-verify"];
/** `pg` itself knows only true, 1 and 0, and takes any other word for an object of options. */
const SSL_WORDS: Readonly<Record<string, string>> = {
  true: "require",
  1: "require",
  on: "require",
  false: "disable",
  0: "disable",
  off: "disable",
};

export function withSslMode(url: string): string {
  const [, base = url, search] = /^([^?]*)\?(.*)$/s.exec(url) ?? [];
  if (search === undefined) return url;
  const query = new URLSearchParams(search);
  const ssl = query.get("ssl")?.toLowerCase();
  query.delete("ssl");
  if (ssl && !query.has("sslmode")) {
    const mode = SSL_WORDS[ssl] ?? ssl;
    if (!SSL_MODES.includes(mode))
      throw new UsageError(`In DATABASE_URL, replace ssl= by sslmode= with one of ${SSL_MODES.join(", ")}.`);
    query.set("sslmode", mode);
  }
  if (query.get("sslrootcert") === "system") {
    query.delete("sslrootcert");
    query.set("sslmode", "verify-full");
  }
  const mode = query.get("sslmode");
  // Without an authority of one's own, anyone could get a certificate that passes, so the name is checked too.
  if (mode === "verify-ca" && query.has("sslrootcert")) query.set("uselibpqcompat", "true");
  // pg checks both under these modes, but warns that it will stop.
  else if (query.get("uselibpqcompat") !== "true" && /^(?:prefer|require|verify-ca)$/.test(mode ?? ""))
    query.set("sslmode", "verify-full");
  return `${base}?${query.toString().replaceAll("+", "%20")}`;
}

export function adviceOnTls(error: unknown): string | undefined {
  const code = errorCode(error) ?? "";
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID")
    return "The certificate is made out to another name. In DATABASE_URL, write sslmode=verify-ca with sslrootcert=<your provider's CA file>, which checks only who signed it.";
  if (/CERT|UNABLE_TO_/.test(code))
    return "Domainpost checks the certificate, which psql does not do under sslmode=require. In DATABASE_URL, add sslrootcert=<your provider's CA file>, or write sslmode=no-verify to encrypt without checking, as psql does.";
  if (/does not support SSL/.test(describeError(error)))
    return "Turn TLS on there, or write sslmode=disable in DATABASE_URL.";
  return /no encryption|SSL off/.test(describeError(error))
    ? "If the server demands TLS, add sslmode=require to DATABASE_URL."
    : undefined;
}
