import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { openApiDocument } from "./openapi.js";
import { asRouterPath, type RequestApp, type Route } from "./route.js";

const PREFIX = "/api/v1";

export function addApi(
  server: FastifyInstance,
  all: readonly Route[],
  visitorOf: (request: FastifyRequest, reply: FastifyReply) => Promise<RequestApp>,
  publicUrl: string | undefined,
): void {
  const routes = all.filter((route) => "answer" in route);
  server.addContentTypeParser("application/octet-stream", { parseAs: "buffer" }, (_, body, done) =>
    done(null, body),
  );
  // Clients send their usual content type also where the body is optional and left out.
  const parseJson = server.getDefaultJsonParser("error", "error");
  server.addContentTypeParser<string>("application/json", { parseAs: "string" }, (request, body, done) =>
    body.trim() === "" ? done(null, undefined) : parseJson(request, body, done),
  );
  server.get(`${PREFIX}/openapi.json`, async () => openApiDocument(PREFIX, routes, publicUrl));
  for (const { method, path, query, body, bodyLimit, answer } of routes)
    server.route<{ Params: { id?: string } }>({
      method,
      url: PREFIX + asRouterPath(path),
      bodyLimit,
      handler: async (request, reply) =>
        answer({
          id: request.params.id ?? "",
          query: query.parse(request.query),
          body: body === "file" ? request.body : body?.parse(request.body ?? {}),
          app: await visitorOf(request, reply),
        }),
    });
}
