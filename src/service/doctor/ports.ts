/** Each returns what is wrong, or null. */

import assert from "node:assert";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { connect, createServer } from "node:net";
import { connect as connectTls } from "node:tls";
import type { Endpoint } from "../../config/types.js";
import { describeError } from "../../runtime/errors.js";
import { bareHost, basicLogin, portOf, proxyFor } from "../../runtime/proxy.js";
import { withTimeout } from "../../runtime/waiting.js";

/** `fetch` refuses some ports before it connects, so a dispatcher that never connects shows which. */
async function isBadPort({ origin }: URL): Promise<boolean> {
  const dispatcher = { dispatch: () => assert.fail("not connecting") };
  return /bad port/.test(await fetch(origin, { dispatcher } as object).then(String, describeError));
}

/** Asks the proxy for a tunnel, and sends nothing through it. */
async function checkTunnel(proxy: URL, target: URL): Promise<string | null> {
  const path = `${target.hostname}:${portOf(target)}`;
  const login = basicLogin(proxy);
  const request = (proxy.protocol === "https:" ? https : http).request({
    host: bareHost(proxy),
    port: portOf(proxy),
    method: "CONNECT",
    path,
    headers: { host: path, ...(login && { "proxy-authorization": login }) },
  });
  try {
    const [{ statusCode }, socket] = await withTimeout(once(request.end(), "connect"), 5000, "It");
    socket.destroy();
    // Plain HTTP needs no tunnel, and many a proxy refuses one to its ports.
    const isOpen = statusCode === 200 || (target.protocol === "http:" && [403, 405].includes(statusCode));
    return isOpen ? null : `The proxy in PROXY_URL answered ${statusCode} for ${path}`;
  } catch (error) {
    request.on("error", () => {}).destroy();
    return `The proxy in PROXY_URL cannot be reached: ${describeError(error)}`;
  }
}

export async function checkReachable(url: URL): Promise<string | null> {
  if (await isBadPort(url)) return `Port ${url.port} is one that HTTP clients refuse to use. Take another`;
  const proxy = proxyFor(url);
  return proxy
    ? checkTunnel(proxy, url)
    : checkConnectable({ host: bareHost(url), port: portOf(url) }, url.protocol === "https:");
}

export async function checkConnectable(
  { host, port }: Endpoint,
  isTls: boolean,
  ca?: string,
): Promise<string | null> {
  const socket = isTls
    ? connectTls({
        host,
        port,
        ca,
        servername: /[a-z]$/i.test(host) && !host.includes(":") ? host : undefined,
      })
    : connect(port, host);
  try {
    await withTimeout(once(socket, isTls ? "secureConnect" : "connect"), 5000, host);
    return null;
  } catch (error) {
    return describeError(error);
  } finally {
    socket.destroy();
  }
}

export async function checkListenable({ host, port }: Endpoint): Promise<string | null> {
  const server = createServer().listen(port, host);
  try {
    await once(server, "listening");
    server.close();
    return null;
  } catch (error) {
    return describeError(error);
  }
}
