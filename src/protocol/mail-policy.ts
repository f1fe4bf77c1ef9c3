import { isWithin } from "./domain-name.js";

export const SENDER_AUTH_MODES = ["auto", "reject-fail", "require-pass", "off"] as const;

/** Whose mail is read, and how far it is believed. */
export interface MailPolicy {
  readonly billingSenders: readonly string[];
  readonly processSenders: readonly string[];
  /** The addresses that take requests. Their prose is kept, and they may write no machine lines. */
  readonly interfaceSenders?: readonly string[];
  readonly trustedForwarders: readonly string[];
  readonly senderAuth: (typeof SENDER_AUTH_MODES)[number];
  /** The receiving servers' names in `Authentication-Results`. Empty means any name. */
  readonly authServerIds: readonly string[];
  /** The servers whose verdict stands below their own `Received`, where a sender can write too. */
  readonly authVerdictBelow?: readonly string[];
  /** Domains whose ARC seal stands in for DMARC. */
  readonly trustedSealers?: readonly string[];
  readonly paymentHosts: readonly string[];
}

export const DEFAULT_POLICY: Required<MailPolicy> = {
  billingSenders: ["billing@generalregistry.cz"],
  processSenders: ["auto-reply@domainmaster.cz"],
  interfaceSenders: ["auto-reg@domainmaster.cz", "auto-chg@domainmaster.cz"],
  trustedForwarders: [],
  senderAuth: "auto",
  trustedSealers: [],
  authServerIds: [],
  authVerdictBelow: [],
  paymentHosts: ["domainmaster.cz", "generalregistry.cz"],
};

/** Marks the mail that Domainpost sends, which it never reads, whoever it seems to come from. */
export const OWN_MAIL_HEADER = "x-domainpost";

/** A name that starts with `*.` stands for every host below it. */
export const isNamedIn = (names: readonly string[], serverId: string): boolean =>
  names.some((name) => (name.startsWith("*.") ? serverId.endsWith(name.slice(1)) : serverId === name));

export function isRegistrar(address: string, policy: MailPolicy): boolean {
  return (
    policy.billingSenders.includes(address) ||
    policy.processSenders.includes(address) ||
    (policy.interfaceSenders?.includes(address) ?? false)
  );
}

export function isAdmitted(address: string, policy: MailPolicy): boolean {
  return isRegistrar(address, policy) || policy.trustedForwarders.includes(address);
}

export function domainOfAddress(address: string): string {
  return address.slice(address.lastIndexOf("@") + 1);
}

/** Whose mail is looked into. The registrar may well start writing from another of its addresses. */
export function isInScope(address: string, policy: MailPolicy): boolean {
  return (
    isAdmitted(address, policy) ||
    policy.paymentHosts.some((host) => isWithin(domainOfAddress(address), host))
  );
}

/** The scope as a folder remembers it. A wider one makes the folder unread again. */
export function scopeOf(policy: MailPolicy): string[] {
  return [...admittedSenders(policy), ...policy.paymentHosts.map((host) => `@${host}`)];
}
export function admittedSenders(policy: MailPolicy): string[] {
  return [
    ...new Set([
      ...policy.billingSenders,
      ...policy.processSenders,
      ...(policy.interfaceSenders ?? []),
      ...policy.trustedForwarders,
    ]),
  ].sort();
}
