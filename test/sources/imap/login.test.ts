import { describe, expect, test } from "vitest";
import { loadSettings } from "../../../src/index.js";
import { Login } from "../../../src/sources/imap/login.js";
import { startDovecot } from "../../support/dovecot.js";
import { startHttpServer } from "../../support/http-server.js";
import { bills } from "../../support/mails.js";
import { lacks } from "../../support/programs.js";
import { startProxy } from "../../support/proxy.js";
import { startStack } from "../../support/stack.js";

const loginFor = (env, overrides = {}) =>
  new Login({ ...loadSettings(env).accounts[0], ...overrides }, undefined);

async function tryLogin(login: Login) {
  const { client } = await login.open(new AbortController().signal);
  client.close();
  return client.secureConnection;
}

describe.skipIf(lacks("dovecot"))("logging in", () => {
  test("verifies the certificate and its name, and takes a private authority", async () => {
    const { tlsPort, port, caFile } = await startDovecot({ tls: true });
    const IMAP_URL = `imaps://ops:secret@127.0.0.1:${tlsPort}`;
    await expect(tryLogin(loginFor({ IMAP_URL }))).rejects.toThrow("IMAP_CA_FILE");
    await expect(
      tryLogin(loginFor({ IMAP_URL: IMAP_URL.replace("127.0.0.1", "localhost"), IMAP_CA_FILE: caFile })),
    ).rejects.toThrow(/does not match/);
    expect(await tryLogin(loginFor({ IMAP_URL, IMAP_CA_FILE: caFile }))).toBe(true);
    expect(
      await tryLogin(loginFor({ IMAP_URL: `imap://ops:secret@127.0.0.1:${port}`, IMAP_CA_FILE: caFile })),
    ).toBe(true);
  });

  test("sends no password to a server that lacks STARTTLS, unless that is allowed", async () => {
    const dovecot = await startDovecot();
    const proxy = await startProxy(dovecot.port);
    const IMAP_URL = dovecot.url(proxy.port);
    await expect(tryLogin(loginFor({ IMAP_URL, IMAP_ALLOW_PLAINTEXT: "false" }))).rejects.toThrow(
      "IMAP_ALLOW_PLAINTEXT=true",
    );
    expect(proxy.sent).not.toMatch(/LOGIN|AUTHENTICATE/);
    expect(await tryLogin(loginFor({ IMAP_URL, IMAP_ALLOW_PLAINTEXT: "true" }))).toBe(false);
  });

  test("that is refused is not tried again soon, for any of the account's folders", async () => {
    const dovecot = await startDovecot();
    const proxy = await startProxy(dovecot.port);
    const login = loginFor({ IMAP_URL: dovecot.url(proxy.port), IMAP_PASSWORD: "wrong" });
    const results = await Promise.allSettled([1, 2, 3].map(() => tryLogin(login)));
    const message = `IMAP login refused for ops at 127.0.0.1:${proxy.port}. Check IMAP_PASSWORD, then run \`domainpost doctor\`.`;
    expect(results.map(({ reason }) => reason.message)).toEqual([message, message, message]);
    expect(proxy.connections).toBe(1);
  });
});

/** A provider whose refresh tokens each work once, and a Dovecot that asks it about access tokens. */
async function startProvider(lifetimeSeconds: number) {
  const state = { issued: 0, refreshToken: "refresh-0", revoked: new Set() };
  const server = await startHttpServer(({ url, body }) => {
    const [, shown] = url.split("/info?token=");
    if (shown) return /^access-/.test(shown) && !state.revoked.has(shown) ? [200, { user: "ops" }] : [401];
    const form = Object.fromEntries(new URLSearchParams(body));
    const isRefresh = form.grant_type === "refresh_token";
    if (
      form.client_id !== "app" ||
      (isRefresh ? form.refresh_token !== state.refreshToken : form.client_secret !== "s&=")
    )
      return [400, { error: "invalid_grant" }];
    state.refreshToken = `refresh-${++state.issued}`;
    return [
      200,
      {
        access_token: `access-${state.issued}`,
        expires_in: lifetimeSeconds,
        ...(isRefresh && { refresh_token: state.refreshToken }),
      },
    ];
  });
  const settings = {
    IMAP_OAUTH_TOKEN_URL: `${server.url}/token`,
    IMAP_OAUTH_CLIENT_ID: "app",
    POLL_SECONDS: "3600",
  };
  return {
    state,
    ...(await startStack({ dovecot: { tokenInfoUrl: `${server.url}/info?token=` }, settings })),
  };
}

describe.skipIf(lacks("dovecot", "redis"))("OAuth2", () => {
  test("renews the token before it expires, and keeps the rotated refresh token, sealed, across restarts", async () => {
    const { state, dovecot, imap, cli, stored, sql } = await startProvider(2);
    const settings = { IMAP_OAUTH_REFRESH_TOKEN: "refresh-0" };
    const service = await cli.service([], settings);
    await expect.poll(() => state.issued).toBeGreaterThan(2);
    dovecot.deliver(bills(1));
    await expect.poll(stored).toBe(1);
    expect((await service.stop()).stderr).not.toMatch(/refresh-|access-/);
    dovecot.deliver(bills(1, 2));
    await cli.ok(["run", "--once"], settings);
    expect(await stored()).toBe(2);
    expect(imap.sent).toContain("XOAUTH2");
    expect(
      (await sql("SELECT * FROM domainpost.oauth_tokens"))[0].sealed_refresh_token.toString(),
    ).not.toContain("refresh-");
  });

  test("with client credentials gets a new token when the server ends the session over the old one", async () => {
    const { state, dovecot, imap, cli, stored } = await startProvider(3600);
    await cli.service([], { IMAP_OAUTH_CLIENT_SECRET: "s&=" });
    await expect.poll(() => imap.sent).toContain("IDLE");
    state.revoked.add("access-1");
    imap.cut();
    dovecot.deliver(bills(1));
    await expect.poll(stored).toBe(1);
    expect(state.issued).toBe(2);
  });

  test("reports the provider's refusal", async () => {
    const { cli } = await startProvider(3600);
    expect(await cli.run(["run", "--once"], { IMAP_OAUTH_REFRESH_TOKEN: "stale" })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("answered invalid_grant"),
    });
  });
});
