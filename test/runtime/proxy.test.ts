import { once } from "node:events";
import { createServer, request } from "node:http";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { send } from "../../src/runtime/http.js";
import { proxyFor, useProxy } from "../../src/runtime/proxy.js";
import { startBank } from "../support/bank.js";
import { startChannel, startGraph } from "../support/channels.js";
import { closeLater } from "../support/cleanup.js";
import { commandLine } from "../support/cli.js";
import { emptyDatabase } from "../support/postgres.js";
import { startRegistrar } from "../support/registrar.js";
import { startRegistry } from "../support/registry.js";

/** It asks for a login, and takes every request to loopback, whatever host that names. */
async function startCompanyProxy() {
  const admits = ({ headers }) => headers["proxy-authorization"] === `Basic ${btoa("me:p@ss")}`;
  const server = createServer((incoming, response) => {
    if (!admits(incoming)) return response.writeHead(407).end();
    const { port, pathname, search } = new URL(incoming.url);
    const onward = {
      host: "127.0.0.1",
      port,
      path: pathname + search,
      method: incoming.method,
      headers: incoming.headers,
    };
    incoming.pipe(
      request(onward, (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers))),
    );
  }).on("connect", (incoming, socket) => {
    socket.on("error", () => {});
    if (!admits(incoming)) return socket.end("HTTP/1.1 407 Login\r\n\r\n");
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    socket
      .pipe(connect(incoming.url.split(":")[1], "127.0.0.1"))
      .on("error", () => {})
      .pipe(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  closeLater(() => server.close().closeAllConnections());
  return `http://me:p%40ss@127.0.0.1:${server.address().port}`;
}

test("channels, OAuth, registries, the registrar, the bank and doctor all go through PROXY_URL", async () => {
  const servers = await Promise.all([
    startChannel("slack"),
    startGraph(),
    startRegistry({ "a.cz": 99 }),
    startRegistrar({ "a.cz": 99 }),
    startBank(),
  ]);
  // Nothing listens on this loopback address, so only the proxy can get there.
  const hidden = JSON.stringify(Object.assign({}, ...servers.map(({ settings }) => settings))).replaceAll(
    "127.0.0.1",
    "127.0.0.2",
  );
  const PROXY_URL = await startCompanyProxy();
  const cli = commandLine({ ...JSON.parse(hidden), DATABASE_URL: await emptyDatabase() });
  for (const command of ["alerts test", "domains sync", "domains refresh", "statement fetch"])
    await cli.ok(command.split(" "), { PROXY_URL });
  expect(servers.map(({ requests }) => requests.length)).toEqual([1, 2, 1, 2, 1]);
  const doctor = async (settings: object) => (await cli.run(["doctor"], settings)).stdout;
  expect(await doctor({ PROXY_URL })).toMatch(/ok +slack/);
  expect(await doctor({ PROXY_URL: PROXY_URL.replace("me:", "you:") })).toMatch(
    /failed +slack: The proxy in PROXY_URL answered 407/,
  );
  expect(await doctor({ HTTPS_PROXY: PROXY_URL })).toMatch(/HTTPS_PROXY is set.*failed +slack/s);
});

test("NO_PROXY takes names with their subdomains, ports, addresses and ranges", () => {
  useProxy({
    url: "http://127.0.0.1:9",
    skippedFor: [".lan.example", "chat.example:8443", "10.0.0.0/8", "::1", "odd/x"],
  });
  const isDirect = (host: string) => proxyFor(new URL(`https://${host}`)) === undefined;
  expect(
    ["lan.example", "a.lan.example", "chat.example:8443", "10.1.2.3", "[::1]"].filter(
      (host) => !isDirect(host),
    ),
  ).toEqual([]);
  expect(["plan.example", "chat.example", "11.0.0.1", "odd"].filter(isDirect)).toEqual([]);
});

test("a proxy that hangs up on CONNECT is one failure, and is not tried again and again", async () => {
  let connections = 0;
  const server = createServer().on("connect", (_, socket) => ++connections && socket.end());
  await once(server.listen(0, "127.0.0.1"), "listening");
  closeLater(() => server.close());
  useProxy({ url: `http://127.0.0.1:${server.address().port}`, skippedFor: [] });
  closeLater(() => useProxy(undefined));
  await expect(send("https://127.0.0.1/")).rejects.toThrow("No way through PROXY_URL");
  await sleep(500);
  expect(connections).toBe(1);
});
