import type { OAuthSettings } from "../config/types.js";
import { describeError, serverMessage, UserError } from "../runtime/errors.js";
import { jsonIn, send } from "../runtime/http.js";
import type { Pool } from "../store/connection/postgres.js";
import { withRefreshToken } from "../store/mailboxes/oauth-tokens.js";

export class NoToken extends UserError {}

/** The provider said no, and will say so again. */
export class TokenRefused extends NoToken {}

/** Whose tokens they are, and how its settings begin. */
interface Holder {
  readonly name: string;
  readonly prefix: string;
}

export interface AccessToken {
  readonly value: string;
  /** Well before it expires, in epoch milliseconds. */
  readonly renewAt: number;
}

interface TokenResponse {
  readonly access_token?: unknown;
  readonly refresh_token?: unknown;
  readonly expires_in?: unknown;
  readonly error?: unknown;
  readonly error_description?: unknown;
}

const TIMEOUT_MS = 15_000;
const RENEW_AT_SHARE = 0.8;

/** Gets and renews one account's access tokens. */
export class TokenSource {
  readonly #account: Holder;
  readonly #oauth: OAuthSettings;
  readonly #pool: Pool | undefined;
  #token: AccessToken | undefined;
  /** The last rotation, in case the database went away before it could keep it. */
  #rotation: { from: string; to: string } | undefined;

  constructor(account: Holder, oauth: OAuthSettings, pool: Pool | undefined, first?: string) {
    if (first) this.#token = { value: first, renewAt: Infinity };
    this.#account = account;
    this.#oauth = oauth;
    this.#pool = pool;
  }

  async get(): Promise<AccessToken> {
    if (this.#token && Date.now() < this.#token.renewAt) return this.#token;
    const requestedAt = Date.now();
    const { refreshToken } = this.#oauth;
    const response = refreshToken
      ? await this.#refresh(refreshToken)
      : await this.#request({ grant_type: "client_credentials" });
    const lifetimeMs = (Number(response.expires_in) || 3600) * 1000;
    this.#token = {
      value: String(response.access_token),
      renewAt: requestedAt + lifetimeMs * RENEW_AT_SHARE,
    };
    return this.#token;
  }

  /** Returns whether there was a token to forget. */
  forget(): boolean {
    // Without the database no other could be had, and the server's own words are worth more.
    if (!this.#pool && this.#oauth.refreshToken) return false;
    const hadToken = this.#token !== undefined;
    this.#token = undefined;
    return hadToken;
  }

  async #refresh(configured: string): Promise<TokenResponse> {
    if (!this.#pool)
      throw new NoToken("The login was not tried: without the database a rotated token would be lost.");
    let response: TokenResponse = {};
    await withRefreshToken(this.#pool, this.#account.name, configured, async (stored) => {
      const current = this.#rotation?.from === stored ? this.#rotation.to : stored;
      response = await this.#request({ grant_type: "refresh_token", refresh_token: current });
      this.#rotation = {
        from: stored,
        to: typeof response.refresh_token === "string" ? response.refresh_token : current,
      };
      return this.#rotation.to;
    });
    return response;
  }

  async #request(grant: Record<string, string>): Promise<TokenResponse> {
    const { tokenUrl, clientId, clientSecret, scope } = this.#oauth;
    const { name, prefix } = this.#account;
    const body = new URLSearchParams({
      ...grant,
      client_id: clientId,
      ...(clientSecret && { client_secret: clientSecret }),
      ...(scope && { scope }),
    });
    const response = await send(tokenUrl, {
      method: "POST",
      headers: { "content-type": "application/x-www-form-urlencoded" },
      body: `${body}`,
      maxBytes: 256 * 1024,
      timeoutMs: TIMEOUT_MS,
    }).catch((error: unknown) => {
      throw new NoToken(
        `No OAuth token for ${name}: ${describeError(error)}. Check ${prefix}_OAUTH_TOKEN_URL.`,
      );
    });
    const answer: TokenResponse = jsonIn(response);
    if (response.ok && typeof answer.access_token === "string") return answer;
    const code = /^\w{1,60}$/.test(String(answer.error ?? "")) ? answer.error : `HTTP ${response.status}`;
    const words = serverMessage(answer.error_description, [clientSecret ?? "", grant.refresh_token ?? ""]);
    const said = `No OAuth token for ${name}: the provider answered ${code}${words && ` (${words})`}.`;
    if (response.status !== 400 && response.status !== 401) throw new NoToken(said);
    const login = `domainpost login${prefix === "IMAP" ? "" : ` --account ${prefix}`}`;
    throw new TokenRefused(
      `${said} ${grant.refresh_token ? `Sign in again with \`${login}\`, or check` : "Check"} the ${prefix}_OAUTH_* settings.`,
    );
  }
}
