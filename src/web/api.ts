import type { FastifyInstance } from "fastify";
import { openApiDocument } from "./openapi.js";
import type { ApiContext } from "./route.js";
import { MAX_FILE_BYTES } from "./route.js";
import { ROUTES } from "./routes/bills.js";

const PREFIX = "/api/v1";

export function addApi(app: FastifyInstance, context: ApiContext): void {
  app.addContentTypeParser("application/octet-stream", { parseAs: "buffer" }, (_, body, done) =>
    done(null, body),
  );
  // Clients send their usual content type also where the body is optional and left out.
  const parseJson = app.getDefaultJsonParser("error", "error");
  app.addContentTypeParser<string>("application/json", { parseAs: "string" }, (request, body, done) =>
    body.trim() === "" ? done(null, undefined) : parseJson(request, body, done),
  );
  app.get(`${PREFIX}/openapi.json`, async () => openApiDocument(PREFIX, ROUTES));
  for (const { method, path, body, answer } of ROUTES) {
    app.route<{ Params: { id?: string } }>({
      method,
      url: PREFIX + path.replace(/\{\w+\}/, ":id"),
      ...((body === "file" || path === "/domains" || path === "/orders") && { bodyLimit: MAX_FILE_BYTES }),
      handler: (request) =>
        answer(
          {
            id: request.params.id ?? "",
            by: request.user?.name ?? "",
            query: request.query,
            body: request.body,
          },
          context,
        ),
    });
  }
}
