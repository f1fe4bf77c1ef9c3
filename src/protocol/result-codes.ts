export const ACTION_PENDING = 1001;
export const NAMESERVERS_PASSED = 1800;
export const GLUE_MISSING = 2800;
export const NAMESERVERS_FAILED = 2801;
export const REGISTRAR_FAULT = 2001;

export interface ResultCode {
  readonly meaning: string;
  /** What to do next. Null where there is nothing to do. */
  readonly advice: string | null;
}

const ASK_REGISTRAR = "Send the registrar both tickets and ask what to change.";
const FIX_VALUE = "Correct the value that the message names and send the request again.";
const TRY_LATER = "The fault lies between the registrar and the registry. Send the request again later.";

/** The registrar's own codes, and the rest of EPP's (RFC 5730), which the registry follows. */
const CODES = {
  1000: ["Done"],
  1001: [
    "Accepted, awaits confirmation",
    "Confirm the request with the registry. The result follows by mail.",
  ],
  1300: ["Done, no messages wait"],
  1301: ["Done, a message waits"],
  1500: ["Done, session ended"],
  1800: ["Name server tests passed"],
  2000: ["Unknown command", ASK_REGISTRAR],
  2001: ["The registrar built a bad command", "Send all the machine lines to bugs@generalregistry.cz."],
  2002: ["Command out of place", ASK_REGISTRAR],
  2003: [
    "A parameter is missing",
    "Add the parameter that the message names. If it is (period), order the transfer together with a renewal.",
  ],
  2004: ["A value is out of range", FIX_VALUE],
  2005: ["A parameter has a bad value", FIX_VALUE],
  2100: ["Protocol version not supported", ASK_REGISTRAR],
  2101: ["Command not supported", ASK_REGISTRAR],
  2102: ["Option not supported", ASK_REGISTRAR],
  2103: ["Extension not supported", ASK_REGISTRAR],
  2104: ["The registry could not bill the registrar", ASK_REGISTRAR],
  2105: [
    "Cannot be renewed",
    "Check the current expiry date, which the message may give as curExpDate: the domain may be renewed already.",
  ],
  2106: ["Cannot be transferred", "Ask the current registrar what blocks the transfer, then order it again."],
  2200: ["The registry refused the registrar's login", TRY_LATER],
  2201: ["Not authorised", "Check that this registrar manages the object and that the right person asked."],
  2202: ["Wrong authorisation code", "Get a fresh authorisation code and send the request again."],
  2300: ["A transfer is under way", "Wait for the transfer to end, then send the request again."],
  2301: ["No transfer is under way", "Check whether the transfer has already ended."],
  2302: [
    "Already exists",
    "Check who holds it, or pick another name or id. The registry works in batches, so this can follow a check that said free.",
  ],
  2303: [
    "Does not exist",
    "Check the spelling of the domain or id, and create any contact it refers to first.",
  ],
  2304: [
    "The object's status forbids it",
    "The domain is in its protection period or under a court order. Have that lifted first.",
  ],
  2305: [
    "An association forbids it",
    "Resolve the association that the message names. If it is (registrar), transfer the domain first.",
  ],
  2306: ["A value is against the registry's policy", FIX_VALUE],
  2307: ["Object service not supported", ASK_REGISTRAR],
  2308: ["Against the registry's data policy", ASK_REGISTRAR],
  2400: ["The registry failed", TRY_LATER],
  2500: ["The registry failed and hung up", TRY_LATER],
  2501: ["The registry refused the registrar's login and hung up", TRY_LATER],
  2502: ["The registrar has too many sessions", TRY_LATER],
  2800: [
    "A glue record is missing",
    "Add the IP address of the name server that the message names and send the change again.",
  ],
  2801: [
    "Name server tests failed",
    "Make each listed name server answer for the domain with authority. A registration stands despite this.",
  ],
} satisfies Record<number, CodeWords>;

export type CodeWords = readonly [meaning: string, advice?: string];
export type KnownCode = keyof typeof CODES;

export function isSuccess(code: number): boolean {
  return code >= 1000 && code < 2000;
}

export function isNameserverTest(code: number): boolean {
  return code === NAMESERVERS_PASSED || code === NAMESERVERS_FAILED;
}

const REGISTRAR_CODES = new Set([
  1000, 1001, 1800, 2001, 2003, 2005, 2105, 2106, 2302, 2304, 2305, 2800, 2801,
]);

/** Whether the registrar's own specification lists the code. */
export function isDocumented(code: number): boolean {
  return REGISTRAR_CODES.has(code);
}

/** What a result code means and, for a failure or a pending request, what to do next. */
export function explainCode(code: number): ResultCode {
  const [meaning, advice = null] =
    (CODES as Record<number, CodeWords>)[code] ??
    (isSuccess(code) ? ["Done, with an unknown code"] : ["Failed with an unknown code", ASK_REGISTRAR]);
  return { meaning, advice };
}
