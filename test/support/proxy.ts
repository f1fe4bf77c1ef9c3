import { once } from "node:events";
import { connect, createServer } from "node:net";
import { closeLater } from "./cleanup.js";

/** A TCP proxy on loopback that can listen in, step in, and break in the ways that networks do. */
export async function startProxy(targetPort: number) {
  const links = new Set<{ isFrozen: boolean; destroy(): void; hangUp(lastWords: Buffer): void }>();
  const proxy = {
    port: 0,
    /** Where new connections go. */
    targetPort,
    connections: 0,
    /** All that clients have sent. */
    sent: "",
    isDown: false,
    /** May return what to answer in the server's place. */
    intercept: (_command: string): unknown => undefined,
    /** May change what is passed on. */
    rewrite: (command: string) => command,
    /** May change what the server sends, a whole number of lines at a time. */
    answer: undefined as ((text: string) => string) | undefined,
    /** Is shown what the server sends. */
    overhear: (_bytes: Buffer) => {},
    /** Resets every connection. */
    cut() {
      for (const link of links) link.destroy();
    },
    /** Closes every connection with these words from the server, in one packet with an answer under way. */
    hangUp(lastWords: Buffer) {
      for (const link of links) link.hangUp(lastWords);
    },
    /** Leaves the present connections open but passes nothing more, as when a router forgets them. */
    freeze() {
      for (const link of links) link.isFrozen = true;
    },
  };
  const server = createServer({ noDelay: true, allowHalfOpen: true }, (client) => {
    if (proxy.isDown) return client.destroy();
    proxy.connections++;
    const upstream = connect({ port: proxy.targetPort, host: "127.0.0.1", noDelay: true });
    const link = {
      isFrozen: false,
      destroy() {
        links.delete(link);
        client.destroy();
        upstream.destroy();
      },
      hangUp(lastWords: Buffer) {
        links.delete(link);
        client.cork();
        queueMicrotask(() => {
          client.end(lastWords);
          upstream.destroy();
        });
      },
    };
    links.add(link);
    let unfinished = "";
    let turn = Promise.resolve();
    client.on("data", (bytes) => {
      turn = turn.then(async () => {
        if (link.isFrozen) return;
        const text = bytes.toString("latin1");
        proxy.sent += text.slice(0, 2000);
        const answer = await proxy.intercept(text);
        if (typeof answer === "string") client.write(answer);
        else upstream.write(proxy.rewrite(text), "latin1");
      });
    });
    upstream.on("data", (bytes) => {
      proxy.overhear(bytes);
      if (link.isFrozen) return;
      if (!proxy.answer) return client.write(bytes);
      const text = unfinished + bytes.toString("latin1");
      unfinished = text.slice(text.lastIndexOf("\n") + 1);
      client.write(proxy.answer(text.slice(0, text.length - unfinished.length)), "latin1");
    });
    client.on("end", () => link.isFrozen || turn.then(() => upstream.end()));
    upstream.on("end", () => link.isFrozen || client.end());
    for (const socket of [client, upstream]) socket.on("error", () => link.isFrozen || link.destroy());
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  proxy.port = server.address().port;
  closeLater(() => {
    server.close();
    proxy.cut();
  });
  return proxy;
}

/** A proxy in front of the server that a URL names, and the URL that leads through it. */
export async function proxied(url: string) {
  const proxy = await startProxy(Number(new URL(url).port));
  return { proxy, url: url.replace(/:\d+(?=\/|$)/, `:${proxy.port}`) };
}
