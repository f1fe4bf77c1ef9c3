import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { closeLater } from "./cleanup.js";

/** A loopback HTTP server that keeps its requests. `answer` gives a status, a body (JSON or bytes) and headers, or never returns. */
export async function startHttpServer(answer = (_request) => [200]) {
  const requests = [];
  const server = createServer(async (incoming, response) => {
    const request = {
      url: incoming.url,
      at: Date.now(),
      headers: incoming.headers,
      body: await text(incoming).catch(() => ""),
    };
    requests.push(request);
    const [status, body = {}, headers = {}] = await answer(request);
    response
      .writeHead(status, { "content-type": "application/json", ...headers })
      .end(Buffer.isBuffer(body) ? body : JSON.stringify(body));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  closeLater(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}
