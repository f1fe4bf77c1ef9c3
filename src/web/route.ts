import { type ZodObject, type ZodType, z } from "zod";
import type { Checker } from "../availability/checker.js";
import type { Settings } from "../config/types.js";
import type { Registries } from "../registry/registries.js";
import type { Logger } from "../runtime/log.js";
import type { Pool } from "../store/connection/postgres.js";

export interface ApiContext {
  readonly pool: Pool;
  readonly settings: Settings;
  readonly checker: Checker;
  readonly registries: Registries;
  readonly log: Logger;
}

export const MAX_FILE_BYTES = 20 * 1024 * 1024;

interface Description {
  readonly method: "get" | "post";
  /** Below `/api/v1`. It may hold one parameter, such as `{id}`. */
  readonly path: string;
  readonly summary: string;
  readonly response: ZodType;
}

interface Input<Query, Body> {
  readonly id: string;
  /** Who is recorded as having acted. */
  readonly by: string;
  readonly query: Query;
  readonly body: Body;
}

export interface Route extends Description {
  readonly query: ZodObject;
  /** `file` is a body of raw bytes. */
  readonly body: ZodType | "file" | undefined;
  answer(input: Input<unknown, unknown>, context: ApiContext): Promise<object>;
}

interface Definition<Shape extends z.ZodRawShape, Body> extends Description {
  readonly query?: Shape;
  readonly body?: ZodType<Body>;
  readonly takesFile?: true;
  answer(input: Input<z.output<ZodObject<Shape>>, Body>, context: ApiContext): Promise<object>;
}

/** The same schemas check each request and go into the OpenAPI document. An unknown parameter is refused. */
export function route<Shape extends z.ZodRawShape, Body = unknown>(
  definition: Definition<Shape, Body>,
): Route {
  const query = z.strictObject(definition.query ?? ({} as Shape));
  const { body } = definition;
  return {
    ...definition,
    query,
    body: definition.takesFile ? "file" : body,
    answer: (input, context) =>
      definition.answer(
        {
          id: input.id,
          by: input.by,
          query: query.parse(input.query) as z.output<ZodObject<Shape>>,
          body: body ? body.parse(input.body ?? {}) : (input.body as Body),
        },
        context,
      ),
  };
}
