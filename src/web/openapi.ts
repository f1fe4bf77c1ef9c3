import { type ZodType, z } from "zod";
import type { ApiRoute } from "./route.js";

function toSchema(schema: ZodType, io: "input" | "output"): z.core.JSONSchema.BaseSchema {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io });
  return rest;
}

function json(schema: ZodType, io: "input" | "output"): object {
  return { "application/json": { schema: toSchema(schema, io) } };
}

function describeOperation({ method, path, summary, query, body, response }: ApiRoute): object {
  // Query values are described as what they are read into. One with a default is not required.
  const { properties = {} } = toSchema(query, "output");
  const inQuery = Object.entries(properties).map(([name, schema]) => ({
    name,
    in: "query",
    required: !query.shape[name].safeParse(undefined).success,
    schema,
  }));
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: "path",
    required: true,
    schema: { type: "string" },
  }));
  return {
    operationId: method + path.replace(/[^a-z]+([a-z])?/g, (_, letter = "") => letter.toUpperCase()),
    summary,
    parameters: [...inPath, ...inQuery],
    requestBody:
      body &&
      (body === "file"
        ? { required: true, content: { "application/octet-stream": {} } }
        : { required: !body.safeParse({}).success, content: json(body, "input") }),
    responses: {
      200: { description: "Done", content: json(response, "output") },
      default: { description: "What went wrong", content: json(z.object({ error: z.string() }), "output") },
    },
  };
}

export function openApiDocument(prefix: string, routes: readonly ApiRoute[], publicUrl = "/"): object {
  const paths: Record<string, object> = {};
  for (const route of routes)
    paths[prefix + route.path] = { ...paths[prefix + route.path], [route.method]: describeOperation(route) };
  return {
    openapi: "3.1.0",
    info: { title: "Domainpost", version: "1" },
    servers: [{ url: publicUrl }],
    components: {
      securitySchemes: {
        token: { type: "http", scheme: "bearer", description: "A personal token, or HTTP_TOKEN" },
      },
    },
    security: [{ token: [] }, {}],
    paths,
  };
}
