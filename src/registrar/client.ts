/** The registrar's Master API. Its password can spend money, so these three commands are all that can be sent. */
import type { RegistrarSettings } from "../config/types.js";
import { describeError, UserError, withoutSecrets } from "../runtime/errors.js";
import { send } from "../runtime/http.js";
import type { FailureKind } from "../store/registrar/feed.js";
import { readReply } from "./reply.js";

const BODIES = {
  "list domains": '{"command":"list domains","params":[]}',
  "credit info": '{"command":"credit info","params":[]}',
  hello: '{"command":"hello","params":[]}',
} as const;

export type Command = keyof typeof BODIES;

const MAX_BYTES = 32 * 1024 * 1024;
const TIMEOUT_MS = 30_000;

export class RegistrarFailure extends UserError {
  readonly kind: FailureKind;

  constructor(kind: FailureKind, message: string) {
    super(message);
    this.kind = kind;
  }
}

/** Returns the reply's `data`. No redirect is followed, and no error holds the password. */
export async function ask(
  command: Command,
  { url, user, password }: RegistrarSettings,
  signal?: AbortSignal,
): Promise<unknown> {
  const login = Buffer.from(`${user.toUpperCase()}:${password}`).toString("base64");
  const safe = (text: string): string =>
    describeError(withoutSecrets(text, [password, login, encodeURIComponent(password)]));
  const headers = { authorization: `Basic ${login}`, "content-type": "text/plain; charset=UTF-8" };
  const { ok, status, body } = await send(url, {
    method: "POST",
    headers,
    body: BODIES[command],
    maxBytes: MAX_BYTES,
    timeoutMs: TIMEOUT_MS,
    signal,
  }).catch((error: unknown) => {
    throw new RegistrarFailure("other", `The registrar gave no answer: ${safe(describeError(error))}.`);
  });
  const reply = readReply(body);
  if (status === 401 || (status === 403 && reply))
    throw new RegistrarFailure("refused", `The registrar refused the login (${status}).`);
  // A proxy or a firewall says the same, and may relent.
  if (status === 403)
    throw new RegistrarFailure(
      "other",
      "The registrar, or a proxy before it, answered 403. Check the proxy, and that the registrar admits this address.",
    );
  if (!reply || (!ok && reply.status === "success"))
    throw new RegistrarFailure(
      "other",
      `The registrar answered ${status}, and not in its API's form. Check MASTERAPI_URL.`,
    );
  if (reply.status === "success") return reply.data;
  const said = safe(`${reply.status}: ${reply.message}`);
  if (reply.status === "temporary error")
    throw new RegistrarFailure("temporary", `The registrar asks to be tried in five minutes (${said}).`);
  const isLogin = /auth|login|passw|heslo|p[rř]ihl|credential|denied/i.test(said);
  throw new RegistrarFailure(
    isLogin ? "refused" : "final",
    `The registrar refused ${isLogin ? "the login" : `"${command}"`} (${said}).`,
  );
}
