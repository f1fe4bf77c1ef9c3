/** The settings that decide state. The database remembers them, so that every command and instance goes by the same. */

import { DEFAULT_POLICY, type MailPolicy } from "../protocol/mail-policy.js";
import { DEFAULT_HANDLES } from "../state/domains/ownership.js";
import { DEFAULT_THRESHOLDS, type Thresholds } from "../state/domains/types.js";
import type { Settings } from "./types.js";

export interface StoredSettings extends Required<MailPolicy>, Required<Thresholds> {
  readonly currency: string;
  readonly payees: readonly string[];
  readonly registrarHandles: readonly string[];
}

export type StoredSettingKey = keyof StoredSettings;
export type Remembered = Partial<StoredSettings>;
type Value = StoredSettings[StoredSettingKey];

export const STORED_SETTING_NAMES: Readonly<Record<StoredSettingKey, string>> = {
  payees: "PAYEE_ACCOUNT",
  registrarHandles: "REGISTRAR_HANDLES",
  dueSoonDays: "DUE_SOON_DAYS",
  stalledDays: "STALLED_DAYS",
  expiryWarnDays: "EXPIRY_WARN_DAYS",
  autoRenewDays: "AUTO_RENEW_DAYS",
  billingSenders: "BILLING_SENDERS",
  processSenders: "PROCESS_SENDERS",
  interfaceSenders: "INTERFACE_SENDERS",
  trustedForwarders: "TRUSTED_FORWARDERS",
  senderAuth: "SENDER_AUTH",
  authServerIds: "AUTH_SERVER_ID",
  authVerdictBelow: "AUTH_VERDICT_BELOW",
  trustedSealers: "TRUSTED_SEALERS",
  paymentHosts: "PAYMENT_HOSTS",
  currency: "CURRENCY",
};
export const STORED_SETTING_KEYS = Object.keys(STORED_SETTING_NAMES) as StoredSettingKey[];
export const READING_KEYS = [...Object.keys(DEFAULT_POLICY), "currency"] as StoredSettingKey[];
export const USUAL: StoredSettings = {
  ...DEFAULT_POLICY,
  ...DEFAULT_THRESHOLDS,
  autoRenewDays: "off",
  currency: "CZK",
  payees: [],
  registrarHandles: DEFAULT_HANDLES,
};

function storedSettingsOf({
  policy,
  deadlines,
  currency,
  payeeIban,
  payeeIbans,
  registrarHandles = DEFAULT_HANDLES,
}: Settings): StoredSettings {
  const {
    dueSoonDays,
    stalledDays,
    expiryWarnDays = USUAL.expiryWarnDays,
    autoRenewDays = USUAL.autoRenewDays,
  } = deadlines;
  const payees = payeeIbans ?? (payeeIban ? [payeeIban] : []);
  const { trustedSealers = [], authVerdictBelow = [], interfaceSenders = USUAL.interfaceSenders } = policy;
  return {
    ...policy,
    trustedSealers,
    authVerdictBelow,
    interfaceSenders,
    dueSoonDays,
    stalledDays,
    expiryWarnDays,
    autoRenewDays,
    currency,
    payees,
    registrarHandles,
  };
}

export function applyStoredSettings(settings: Settings, remembered: Remembered): Settings {
  const {
    payees,
    registrarHandles,
    currency,
    dueSoonDays,
    stalledDays,
    expiryWarnDays,
    autoRenewDays,
    ...policy
  } = {
    ...storedSettingsOf(settings),
    ...remembered,
  };
  const deadlines = { ...settings.deadlines, dueSoonDays, stalledDays, expiryWarnDays, autoRenewDays };
  return {
    ...settings,
    policy,
    currency,
    deadlines,
    registrarHandles,
    payeeIban: payees[0],
    payeeIbans: payees,
  };
}

/** Only the accounts have an order that matters: the first is paid. */
const textOf = (key: StoredSettingKey, value: Value): string =>
  `${Array.isArray(value) && key !== "payees" ? value.toSorted() : value}`;

/** Settings that a program wrote out name nothing, and count as set where they are not the default. */
function setKeysOf(settings: Settings): StoredSettingKey[] {
  const values = storedSettingsOf(settings);
  return STORED_SETTING_KEYS.filter(
    (key) =>
      settings.named?.[STORED_SETTING_NAMES[key]] || textOf(key, values[key]) !== textOf(key, USUAL[key]),
  );
}

export const emptyKeysOf = ({ named }: Settings): StoredSettingKey[] =>
  STORED_SETTING_KEYS.filter((key) => named?.[STORED_SETTING_NAMES[key]] === "");

/** `import` reads its files by its own senders and forwarders, and by whatever else it sets about reading mail. */
export function forImport(own: Settings, remembered: Settings): Settings {
  const values = storedSettingsOf(own);
  const always: StoredSettingKey[] = [
    "billingSenders",
    "processSenders",
    "interfaceSenders",
    "trustedForwarders",
  ];
  const keys = [...always, ...setKeysOf(own).filter((key) => READING_KEYS.includes(key))];
  return applyStoredSettings(remembered, Object.fromEntries(keys.map((key) => [key, values[key]])));
}

export interface Difference {
  readonly key: StoredSettingKey;
  readonly own: string;
  readonly remembered: string;
}

/** Without either of these, a setting is adopted only if none is remembered. */
export interface Adoption {
  /** What is set replaces what is remembered. */
  readonly overrides?: boolean;
  /** These are adopted also where they are not set. */
  readonly resets?: readonly StoredSettingKey[];
}

export interface Adopted {
  readonly remembered: Remembered;
  readonly changes: readonly Difference[];
  /** Set to something else than what is gone by. */
  readonly overruled: readonly Difference[];
}

export function adopt(before: Remembered, settings: Settings, { overrides, resets = [] }: Adoption): Adopted {
  const [values, setKeys] = [storedSettingsOf(settings), setKeysOf(settings)];
  const remembered: Partial<Record<StoredSettingKey, Value>> = { ...before };
  const changes: Difference[] = [];
  const overruled: Difference[] = [];
  for (const key of STORED_SETTING_KEYS) {
    const own = textOf(key, values[key]);
    const isSet = setKeys.includes(key);
    if (!isSet && !resets.includes(key)) continue;
    const isAdopted = overrides || before[key] === undefined;
    const known = textOf(key, before[key] ?? USUAL[key]);
    if (own !== known) (isAdopted ? changes : overruled).push({ key, own, remembered: known });
    if (!isAdopted) continue;
    if (isSet || (own !== "" && !emptyKeysOf(settings).includes(key))) remembered[key] = values[key];
    else delete remembered[key];
  }
  return { remembered: remembered as Remembered, changes, overruled };
}

export function describeOverridden({ key, own, remembered }: Difference): string {
  return `${STORED_SETTING_NAMES[key]} is ${own} here, but the database remembers ${remembered}, and that is what counts. To change it, set it where the service runs and restart that, or run \`domainpost reprocess\` with it.`;
}
