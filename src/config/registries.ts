/** Who is asked about domains: registries, and the registrar. */
import { isLoopback } from "../runtime/loopback.js";
import { parseEndpoint } from "./endpoint.js";
import type { SettingsReader } from "./environment.js";
import type { RdapSettings, RegistrarSettings, Settings } from "./types.js";
import { number, parsed, text, url } from "./values.js";

export const IANA_BOOTSTRAP_URL = "https://data.iana.org/rdap/dns.json";

/** The registrar's test server speaks only plain HTTP. */
export const TEST_SERVER = "test-api.domainmaster.cz";

function readRdap(reader: SettingsReader, intervalMs: number): RdapSettings | undefined {
  const web = url(["https", "http"], "https://rdap.nic.cz");
  const base = reader.read(
    "RDAP_URL",
    parsed(
      (input) => (/^off$/i.test(input) ? "off" : web.read(input)),
      "must be a URL such as https://rdap.nic.cz, or off.",
    ),
  );
  const bootstrapUrl = reader.read("RDAP_BOOTSTRAP_URL", web) ?? IANA_BOOTSTRAP_URL;
  return base === "off" ? undefined : { url: base, bootstrapUrl, intervalMs };
}

function readWhois(reader: SettingsReader, intervalMs: number): Settings["whois"] {
  const given = reader.read(
    "WHOIS_SERVER",
    parsed(
      (input) => (/^off$/i.test(input) ? "off" : parseEndpoint(input, 43)),
      "must be host:port, or off.",
    ),
  );
  const server = given ?? (reader.has("RDAP_URL") ? "off" : { host: "whois.sk-nic.sk", port: 43 });
  return server === "off" ? undefined : { ...server, intervalMs };
}

function readRegistrar(
  reader: SettingsReader,
  creditWarnBelow: number | undefined,
): RegistrarSettings | undefined {
  const user = reader.read("MASTERAPI_USER", text);
  const password = reader.secret("MASTERAPI_PASSWORD", text);
  const usual = "https://www.domainmaster.cz/masterapi/server.php";
  const address = reader.read("MASTERAPI_URL", url(["https", "http"], usual)) ?? usual;

  const { protocol, hostname, username } = new URL(address);
  if (protocol === "http:" && !isLoopback(hostname) && hostname !== TEST_SERVER)
    reader.fault("MASTERAPI_URL", "must use https: it is sent the password.");
  if (username) reader.fault("MASTERAPI_URL", "must not hold a user. Set MASTERAPI_USER.");
  if (user && !reader.has("MASTERAPI_PASSWORD"))
    reader.fault("MASTERAPI_PASSWORD", "is needed with MASTERAPI_USER.");
  return user && password ? { url: address, user, password, creditWarnBelow } : undefined;
}

export function readRegistries(
  reader: SettingsReader,
): Pick<Settings, "rdap" | "whois" | "registrar" | "creditWarnBelow"> {
  const creditWarnBelow = reader.read("CREDIT_WARN_BELOW", number(0, 100_000_000));
  const intervalMs = reader.read("RDAP_INTERVAL_MS", number(0, 600_000)) ?? 2000;
  return {
    rdap: readRdap(reader, intervalMs),
    whois: readWhois(reader, intervalMs),
    registrar: readRegistrar(reader, creditWarnBelow),
    creditWarnBelow,
  };
}
