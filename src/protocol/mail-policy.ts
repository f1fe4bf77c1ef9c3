/** Whose mail is read, and how far it is believed. */
export interface MailPolicy {
  readonly billingSenders: readonly string[];
  readonly processSenders: readonly string[];
  readonly trustedForwarders: readonly string[];
  readonly senderAuth: "reject-fail" | "require-pass" | "off";
  /** The receiving servers' names in `Authentication-Results`. Empty means the topmost header. */
  readonly authServerIds: readonly string[];
  readonly paymentHosts: readonly string[];
}

export const DEFAULT_POLICY: MailPolicy = {
  billingSenders: ["billing@generalregistry.cz"],
  processSenders: ["auto-reply@domainmaster.cz"],
  trustedForwarders: [],
  senderAuth: "reject-fail",
  authServerIds: [],
  paymentHosts: ["domainmaster.cz", "generalregistry.cz"],
};

export function isRegistrar(address: string, policy: MailPolicy): boolean {
  return policy.billingSenders.includes(address) || policy.processSenders.includes(address);
}

export function isAdmitted(address: string, policy: MailPolicy): boolean {
  return isRegistrar(address, policy) || policy.trustedForwarders.includes(address);
}

/** Everyone whose mail is worth downloading. */
export function admittedSenders(policy: MailPolicy): string[] {
  return [
    ...new Set([...policy.billingSenders, ...policy.processSenders, ...policy.trustedForwarders]),
  ].sort();
}
