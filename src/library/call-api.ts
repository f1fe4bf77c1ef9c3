/** One request to the service, with nothing but `fetch`. */

export class DomainpostError extends Error {
  override readonly name = "DomainpostError";
  /** `refused`: the service said no. `unreachable`: it gave no answer. `cursor_too_old`: notifications were missed. */
  readonly code: "refused" | "unreachable" | "cursor_too_old";
  /** Of the HTTP answer, if there was one. */
  readonly status: number | undefined;

  constructor(code: DomainpostError["code"], message: string, status?: number) {
    super(message);
    this.code = code;
    this.status = status;
  }
}

/** For how long the service is asked to wait for news. Proxies often end a silent request after 30 s. */
export const WAIT_SECONDS = 25;
const TIMEOUT_MS = (WAIT_SECONDS + 15) * 1000;

export interface Access {
  /** Where the service is, such as `http://127.0.0.1:8043` or its `PUBLIC_URL`. */
  readonly url: string;
  /** From `domainpost users add <name> --scope track`. */
  readonly token?: string | undefined;
}

/** Sends one request to the API, and returns its JSON. */
export async function callApi<Answer>(
  { url, token }: Access,
  method: string,
  path: string,
  body?: object,
  signal?: AbortSignal,
): Promise<Answer> {
  const request = new Request(`${url.replace(/\/$/, "")}/api/v1${path}`, {
    method,
    headers: {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(body && { "content-type": "application/json" }),
    },
    body: body && JSON.stringify(body),
    redirect: "manual",
  });
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const timer = setTimeout(abort, TIMEOUT_MS);
  signal?.addEventListener("abort", abort);
  try {
    signal?.throwIfAborted();
    const response = await fetch(request, { signal: stop.signal });
    const { ok, status } = response;
    if (ok) return (await response.json()) as Answer;
    const { error = `${url} answered ${status}.` } = (await response.json().catch(() => ({}))) as {
      error?: string;
    };
    throw new DomainpostError(
      status >= 500 || status === 408 || status === 429 ? "unreachable" : "refused",
      error,
      status,
    );
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof DomainpostError) throw error;
    throw new DomainpostError(
      "unreachable",
      `Domainpost at ${url} gave no answer: ${(error as Error).cause ?? error}`,
    );
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
}
