/** Gets a first refresh token, by sending a person to the provider's page. */

import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import * as oauth from "openid-client";
import { describeError, UsageError, UserError } from "../runtime/errors.js";
import { isLoopback } from "../runtime/loopback.js";
import { fetchViaProxy } from "../runtime/proxy.js";

export interface OAuthApp {
  readonly provider: "gmail" | "microsoft";
  readonly clientId: string;
  readonly clientSecret?: string | undefined;
  readonly tenant?: string | undefined;
  /** A Microsoft token serves Graph or IMAP, never both. */
  readonly isForGraph?: boolean | undefined;
  /** In place of the usual one. */
  readonly scope?: string | undefined;
  /** Microsoft's security defaults block it, and Google allows none for mail. */
  readonly deviceCode?: boolean | undefined;
  /** In place of the provider's own addresses. */
  readonly authUrl?: string | undefined;
  readonly tokenUrl?: string | undefined;
}

export interface Person {
  tell(text: string): void;
  /** Each line that they enter. */
  onLine(callback: (line: string) => void): void;
}

export interface SignIn {
  readonly accessToken: string;
  /** By their names after `_OAUTH_`. */
  readonly settings: Readonly<Record<string, string>>;
}

const SCOPES = {
  gmail: "https://mail.google.com/",
  microsoft: "https://outlook.office.com/IMAP.AccessAsUser.All offline_access",
  graph: "https://graph.microsoft.com/Mail.Send https://graph.microsoft.com/Mail.Send.Shared offline_access",
};

/** Microsoft gives a refresh token only to a scope that asks for one. */
function scopeOf({ provider, isForGraph, scope }: OAuthApp): string {
  if (scope === undefined) return SCOPES[isForGraph ? "graph" : provider];
  return provider === "gmail" || scope.includes("offline_access") ? scope : `${scope} offline_access`;
}

function configure({
  provider,
  clientId,
  clientSecret,
  tenant = "organizations",
  authUrl,
  tokenUrl,
  deviceCode,
}: OAuthApp): oauth.Configuration {
  const token =
    tokenUrl ??
    (provider === "gmail"
      ? "https://oauth2.googleapis.com/token"
      : `https://login.microsoftonline.com/${encodeURIComponent(tenant)}/oauth2/v2.0/token`);
  const start =
    authUrl ??
    (provider === "gmail"
      ? "https://accounts.google.com/o/oauth2/v2/auth"
      : token.replace(/token$/, deviceCode ? "devicecode" : "authorize"));
  for (const url of [token, start]) {
    if (!URL.canParse(url) || !(url.startsWith("https:") || isLoopback(new URL(url).hostname)))
      throw new UsageError(`${url} is not an https address.`);
  }
  const server = {
    issuer: new URL(start).origin,
    token_endpoint: token,
    authorization_endpoint: start,
    device_authorization_endpoint: start,
  };
  const configuration = new oauth.Configuration(server, clientId, clientSecret);
  oauth.allowInsecureRequests(configuration);
  configuration[oauth.customFetch] = async (url, init) => {
    const response = await fetchViaProxy(new URL(url), init as RequestInit);
    return new Response(await response.arrayBuffer(), {
      status: response.status,
      headers: [...response.headers],
    });
  };
  return configuration;
}

/** On another machine the redirect fails, and its address is pasted here. */
async function byRedirect(
  configuration: oauth.Configuration,
  app: OAuthApp,
  person: Person,
): Promise<oauth.TokenEndpointResponse> {
  const [state, verifier] = [oauth.randomState(), oauth.randomPKCECodeVerifier()];
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  // Microsoft's form takes http://localhost as a redirect address, on any port, and Google asks for the number.
  const here = `http://${app.provider === "gmail" ? "127.0.0.1" : "localhost"}:${(server.address() as AddressInfo).port}/`;
  const start = oauth.buildAuthorizationUrl(configuration, {
    redirect_uri: here,
    scope: scopeOf(app),
    state,
    code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
    code_challenge_method: "S256",
    ...(app.provider === "gmail"
      ? { access_type: "offline", prompt: "consent" }
      : { prompt: "select_account" }),
  });
  const answer = new Promise<URL>((resolve) => {
    function take(address: string): boolean {
      const url = new URL(here);
      url.search = address.slice(address.indexOf("?") + 1).trim();
      const isAnswer =
        url.searchParams.get("state") === state &&
        (url.searchParams.has("code") || url.searchParams.has("error"));
      if (isAnswer) resolve(url);
      return isAnswer;
    }
    server.on("request", ({ url = "" }, response) =>
      take(url)
        ? response.end("Domainpost has the answer. Go back to the terminal.")
        : response.writeHead(404).end(),
    );
    person.onLine(
      (line) =>
        take(line) ||
        person.tell(`That is not the answer. Paste the whole address, which begins with ${here}`),
    );
  });
  person.tell(
    `Open this in a browser, and allow access:\n\n${start}\n\nOn another machine the last page will not load. Paste its address here.`,
  );
  try {
    return await oauth.authorizationCodeGrant(configuration, await answer, {
      pkceCodeVerifier: verifier,
      expectedState: state,
    });
  } finally {
    server.close();
  }
}

async function byDeviceCode(
  configuration: oauth.Configuration,
  app: OAuthApp,
  person: Person,
): Promise<oauth.TokenEndpointResponse> {
  const device = await oauth.initiateDeviceAuthorization(configuration, { scope: scopeOf(app) });
  person.tell(`On any device, open ${device.verification_uri} and enter the code ${device.user_code}`);
  return oauth.pollDeviceAuthorizationGrant(configuration, device);
}

const HINTS = [
  [/AADSTS530035/, " Security defaults block the device code. Sign in without --device-code."],
  [/AADSTS50020\b|AADSTS9002346/, " For a personal account, add --tenant consumers."],
  [/AADSTS50194/, " For an app of one tenant, add --tenant with its id."],
  [
    /AADSTS(?:65001|65004|90094|90095)\b|admin(?:istrator)? (?:approval|consent)/i,
    " Your tenant may need an administrator's consent: under the app's API permissions, Grant admin consent.",
  ],
  [/AADSTS700025/, " This sign-in is a public client's, which takes no secret. Leave the client secret out."],
] as const;

export async function signIn(app: OAuthApp, person: Person): Promise<SignIn> {
  const configuration = configure(app);
  const tokens = await (app.deviceCode ? byDeviceCode : byRedirect)(configuration, app, person).catch(
    (error: unknown) => {
      const { error: code, error_description: words } = error as {
        error?: string;
        error_description?: string;
      };
      throw new UserError(
        `The sign-in failed: ${code ? [code, words].filter(Boolean).join(": ") : describeError(error)}${HINTS.find(([pattern]) => pattern.test(words ?? ""))?.[1] ?? ""}`,
      );
    },
  );
  if (!tokens.refresh_token)
    throw new UserError("The provider gave no refresh token. Allow the app offline access, and try again.");
  return {
    accessToken: tokens.access_token,
    settings: {
      TOKEN_URL: configuration.serverMetadata().token_endpoint ?? "",
      CLIENT_ID: app.clientId,
      ...(app.clientSecret && { CLIENT_SECRET: app.clientSecret }),
      ...(app.provider === "microsoft" && { SCOPE: scopeOf(app) }),
      REFRESH_TOKEN: tokens.refresh_token,
    },
  };
}
