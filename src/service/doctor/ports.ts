/** Each returns what is wrong, or null. */
import assert from "node:assert";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { connect as connectTls } from "node:tls";
import type { Endpoint } from "../../config/types.js";
import { describeError } from "../../runtime/errors.js";
import { withTimeout } from "../../runtime/waiting.js";

/** `fetch` refuses some ports before it connects, so a dispatcher that never connects shows which. */
async function isBadPort({ origin }: URL): Promise<boolean> {
  const dispatcher = { dispatch: () => assert.fail("not connecting") };
  return /bad port/.test(await fetch(origin, { dispatcher } as object).then(String, describeError));
}

export async function checkReachable(url: URL): Promise<string | null> {
  if (await isBadPort(url)) return `Port ${url.port} is one that HTTP clients refuse to use. Take another`;
  const isTls = url.protocol === "https:";
  return checkConnectable(
    { host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port || (isTls ? 443 : 80)) },
    isTls,
  );
}

export async function checkConnectable({ host, port }: Endpoint, isTls: boolean): Promise<string | null> {
  const socket = isTls
    ? connectTls({ host, port, servername: /[a-z]$/i.test(host) && !host.includes(":") ? host : undefined })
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
