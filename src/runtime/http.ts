/** Requests to other people's servers: bounded in time and size, and never redirected unasked. */
import { TimedOut } from "./errors.js";
import { basicLogin, fetchViaProxy } from "./proxy.js";
import { onAbort } from "./waiting.js";

export interface Request {
  readonly method?: "GET" | "POST";
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
  readonly timeoutMs?: number;
  /** Without it the answer's body is not read. */
  readonly maxBytes?: number;
  /** Never through the proxy. */
  readonly isDirect?: boolean;
  readonly signal?: AbortSignal | undefined;
}

export interface Answer {
  readonly status: number;
  readonly ok: boolean;
  readonly headers: Headers;
  readonly body: Buffer;
  /** What `Retry-After` asks for, up to a day. */
  readonly retryAfterSeconds: number | undefined;
}

const LONGEST_PAUSE_SECONDS = 86_400;

function readRetryAfter(value: string | null): number | undefined {
  const seconds = /^\d+(?:\.\d+)?$/.test(value ?? "")
    ? Number(value)
    : (Date.parse(value ?? "") - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.min(Math.max(0, Math.ceil(seconds)), LONGEST_PAUSE_SECONDS);
}

async function readBody({ body }: Response, maxBytes: number | undefined): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  if (maxBytes === undefined) await body?.cancel();
  else
    for await (const chunk of body ?? []) {
      size += chunk.length;
      if (size > maxBytes) throw new Error(`The answer is over ${Math.round(maxBytes / 1024)} KB`);
      chunks.push(chunk);
    }
  return Buffer.concat(chunks);
}

/** A user and password in the URL are sent as basic authentication. */
export async function send(
  url: string | URL,
  { method = "GET", body, timeoutMs = 10_000, maxBytes, signal, isDirect, ...rest }: Request = {},
): Promise<Answer> {
  const target = new URL(url);
  const headers = new Headers({ "user-agent": "Domainpost", ...rest.headers });
  const login = basicLogin(target);
  if (login) headers.set("authorization", login);
  [target.username, target.password] = ["", ""];
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(new TimedOut(timeoutMs)), timeoutMs);
  const stopListening = signal && onAbort(signal, () => controller.abort());
  try {
    const response = await (isDirect ? fetch : fetchViaProxy)(target, {
      method,
      headers: [...headers],
      body,
      redirect: "manual",
      signal: controller.signal,
    });
    const { status, ok } = response;
    return {
      status,
      ok,
      headers: response.headers,
      body: await readBody(response, maxBytes),
      retryAfterSeconds: readRetryAfter(response.headers.get("retry-after")),
    };
  } finally {
    clearTimeout(timer);
    stopListening?.();
  }
}

/** Empty unless the answer is a JSON object. */
export function jsonIn({ body }: Answer): object {
  try {
    return Object(JSON.parse(body.toString()));
  } catch {
    return {};
  }
}
