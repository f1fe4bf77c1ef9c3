import type { MailPolicy } from "../protocol/mail-policy.js";
import type { LogLevel } from "../runtime/log.js";
import type { HttpProxy } from "../runtime/proxy.js";
import type { Language } from "../words/language.js";

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

export interface OAuthSettings {
  readonly tokenUrl: string;
  readonly clientId: string;
  readonly clientSecret: string | undefined;
  /** Without one, the client-credentials grant is used. */
  readonly refreshToken: string | undefined;
  readonly scope: string | undefined;
}

export interface ImapAccount extends Endpoint {
  /** `user@host:port`: what checkpoints are filed under. */
  readonly name: string;
  /** `IMAP`, `IMAP_2`, …: how this account's settings begin. */
  readonly prefix: string;
  readonly security: "tls" | "starttls" | "plaintext";
  /** PEM certificates to trust in place of the public authorities. */
  readonly ca: string | undefined;
  readonly user: string;
  readonly login: { readonly password: string } | { readonly oauth: OAuthSettings };
  readonly folders: readonly string[];
  readonly timeoutMs: number;
}

export interface HttpSettings extends Endpoint {
  readonly token: string | undefined;
  /** The names, besides loopback's, under which browsers may reach the service. */
  readonly allowedHosts: readonly string[];
  /** False while the address is the default, which another instance may already hold. */
  readonly isExplicit: boolean;
}

export interface WebhookSettings {
  readonly url: string;
  /** One, or two with a comma. */
  readonly secret: string;
  /** Sent as a bearer token. */
  readonly token?: string | undefined;
  readonly types: readonly string[] | undefined;
  readonly historical: boolean;
  readonly contentType?: string | undefined;
}

export interface DeadlineSettings {
  readonly dueSoonDays: number;
  readonly stalledDays: number;
  readonly mailboxAlertSeconds: number;
  readonly notificationDays: number;
  readonly expiryWarnDays?: number;
  readonly autoRenewDays?: number | "off";
}

export interface IsavailSettings extends Endpoint {
  readonly intervalMs: number;
}

export interface RdapSettings {
  /** One base URL for all names. Without it, each TLD's server is found in the bootstrap file. */
  readonly url: string | undefined;
  readonly bootstrapUrl: string;
  readonly intervalMs: number;
}

export interface SmtpSettings {
  readonly url: string;
  readonly to: readonly string[];
  readonly from: string;
  /** The name in EHLO. By default the sender's domain. */
  readonly name?: string | undefined;
  /** PEM certificates to trust in place of the public authorities. */
  readonly ca?: string | undefined;
  /** By default only on loopback. */
  readonly allowsPlaintext?: boolean | undefined;
}

export interface GraphSettings {
  readonly url: string;
  readonly sender: string;
  readonly to: readonly string[];
  readonly oauth: OAuthSettings;
}

export interface AlertSettings {
  readonly smtp: SmtpSettings | undefined;
  readonly graph?: GraphSettings | undefined;
  readonly slackUrl: string | undefined;
  readonly teamsUrl: string | undefined;
  readonly ntfyUrl: string | undefined;
  /** `hh:mm` in Prague. Without it, no digest is sent. */
  readonly digestAt: string | undefined;
  /** How long urgent news waits for more, to go in one message. */
  readonly gatherSeconds: number;
  readonly heartbeatUrl: string | undefined;
}

export interface FioSettings {
  readonly url: string;
  readonly token: string;
}

export interface RegistrarSettings {
  readonly url: string;
  readonly user: string;
  readonly password: string;
  /** In `currency`. */
  readonly creditWarnBelow: number | undefined;
}

/** What later releases have added is optional, so that settings which a program wrote out stay valid. */
export interface Settings {
  readonly accounts: readonly ImapAccount[];
  readonly pollSeconds: number;
  readonly databaseUrl: string | undefined;
  readonly databaseConnections?: number | undefined;
  readonly redisUrl: string | undefined;
  readonly dataDir: string;
  /** DATA_DIR is not set. */
  readonly isDefaultDataDir?: boolean;
  readonly policy: MailPolicy;
  readonly currency: string;
  readonly payeeIban: string | undefined;
  readonly deadlines: DeadlineSettings;
  readonly webhook: WebhookSettings | undefined;
  readonly http: HttpSettings | undefined;
  readonly isavail: IsavailSettings;
  readonly logLevel: LogLevel;
  /** Without it, no registry is asked. */
  readonly rdap?: RdapSettings | undefined;
  /** Asked about .sk names. */
  readonly whois?: (Endpoint & { readonly intervalMs: number }) | undefined;
  readonly registrar?: RegistrarSettings | undefined;
  /** In `currency`. It counts before that of `registrar`. */
  readonly creditWarnBelow?: number | undefined;
  readonly proxy?: HttpProxy | undefined;
  /** The folder with the programs that run the embedded database. */
  readonly postgresBin?: string | undefined;
  readonly alerts?: AlertSettings | undefined;
  /** Without it, pages follow the browser and messages are in English. */
  readonly language?: Language | undefined;
  /** Where people reach the dashboard, without a final slash. */
  readonly publicUrl?: string | undefined;
  /** All the registrar's accounts. The first is `payeeIban`. */
  readonly payeeIbans?: readonly string[] | undefined;
  /** This registrar's handles at the registry, in capitals. */
  readonly registrarHandles?: readonly string[] | undefined;
  /** The user's own account, for orders. */
  readonly payer?: { readonly iban: string; readonly name: string } | undefined;
  readonly fio?: FioSettings | undefined;
  /** The settings that decide state, as far as the environment names them. One may be named and empty. */
  readonly named?: Environment | undefined;
}
