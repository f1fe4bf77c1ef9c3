/** The kinds of route. Each reads its input, calls one action or query, and gives what is to be shown. */

import type { FastifyRequest } from "fastify";
import { type ZodObject, type ZodRawShape, type ZodType, z } from "zod";
import type { Action } from "../app/action.js";
import type { Caller, Pipeline } from "../app/app.js";
import { activityAbout } from "../app/queries/activity.js";
import type { Checker } from "../availability/checker.js";
import { NotFoundError } from "../runtime/errors.js";
import type { TokenScope } from "../state/rows.js";
import { describeActivity } from "../words/describe.js";
import type { Words } from "../words/words.js";
import type { Page } from "./pages/layout.js";

/** The app as a request sees it. */
export interface RequestApp extends Caller, Pipeline {
  readonly scope: TokenScope | null;
  /** Fires when the client has gone. */
  readonly signal: AbortSignal;
  readonly checker: Checker;
}

interface Call<Query, Body> {
  /** The path's one parameter. */
  readonly id: string;
  readonly query: Query;
  readonly body: Body;
  readonly app: RequestApp;
}

interface Endpoint<Query, Body> {
  readonly summary: string;
  /** `file` is a body of raw bytes. Without this, any body is ignored. */
  readonly body?: ZodType<Body> | "file" | undefined;
  readonly bodyLimit?: number;
  readonly response: ZodType;
  answer(call: Call<Query, Body>): Promise<object>;
}

export interface ApiRoute extends Endpoint<unknown, unknown> {
  readonly method: "get" | "post" | "put" | "delete";
  /** Below `/api/v1`. It may hold one parameter, such as `{id}`. */
  readonly path: string;
  readonly query: ZodObject;
}

/** The same schemas check each request and go into the OpenAPI document. An unknown parameter is refused. */
const api =
  (method: ApiRoute["method"]) =>
  <Shape extends ZodRawShape, Body = unknown>(
    path: string,
    endpoint: Endpoint<z.output<ZodObject<Shape>>, Body> & { readonly query?: Shape },
  ): ApiRoute => ({ ...endpoint, method, path, query: z.strictObject(endpoint.query ?? {}) });

export const get = api("get");
export const post = api("post");
export const put = api("put");
export const remove = api("delete");

export type Form = Readonly<Record<string, string | undefined>>;

export interface PageContext extends Call<unknown, Form> {
  readonly words: Words;
  readonly request: FastifyRequest;
}

export interface Download {
  readonly name: string;
  readonly type: string;
  readonly content: string | Buffer;
}

/** Where the browser goes after a button, if there is more to say there than the button's usual line. */
export interface Pressed {
  readonly next: string;
  /** It was pressed a second time, or on a page that is out of date. */
  readonly isUnchanged?: boolean;
  /** In place of the usual line. */
  readonly said?: string | undefined;
}

/** For a button that found nothing to do. It says what was last done to the thing, and by whom. */
export async function unchanged({ app, id, words }: PageContext, next: string): Promise<Pressed> {
  const last = (await activityAbout(app, id)).at(-1);
  const said = last && words.activity.meanwhile(describeActivity(last, words), words.format.time(last.at));
  return { next, isUnchanged: true, said };
}

export interface PageRoute {
  readonly method: "GET" | "POST";
  readonly url: string;
  readonly bodyLimit?: number | undefined;
  /** A string is where to send the browser, unless the form says where it came from. */
  show(visit: PageContext): Promise<Page | Download | string | Pressed>;
}

export type Route = ApiRoute | PageRoute;
export type Routes = readonly (Route | Route[])[];

export const page = (url: string, show: PageRoute["show"]): PageRoute => ({ method: "GET", url, show });

/** By default it has room for a ticked box for each of some thousand rows. */
export const form = (url: string, show: PageRoute["show"], bodyLimit = 1024 * 1024): PageRoute => ({
  method: "POST",
  url,
  show,
  bodyLimit,
});

export const asRouterPath = (path: string): string => path.replace(/\{\w+\}/, ":id");

interface Offer<Input, Result> extends Omit<Endpoint<unknown, unknown>, "answer"> {
  /** What the path says of the action's input, by default its `id`. The rest of that is the body, or the form. */
  given?(id: string): Partial<Input>;
  /** By default the result itself. */
  answer?(result: Result, call: Call<unknown, unknown>): object | Promise<object>;
  /** The form that a button posts to, by default under the same path, and where the browser goes next. */
  readonly button?: {
    readonly path?: string;
    defaults?(): Partial<Input>;
    next(result: Result, id: string): string;
    /** A question that comes first, unless the form has `yes`. */
    ask?(visit: PageContext): Promise<Page | undefined>;
    say?(result: Result, words: Words): string;
    /** For a button whose work takes away what it acts on. */
    ifGone?(id: string): string;
  };
}

/** An action as a route of the API, and as a button. */
export function actionRoutes<Input extends ZodObject, Result>(
  path: string,
  perform: Action<Input, Result>,
  { answer = (result) => result as object, button, ...endpoint }: Offer<z.input<Input>, Result>,
): Route[] {
  const { given = (id: string): object => (path.includes("{id}") ? { id } : {}) } = endpoint;
  const rest = Object.entries(perform.input.shape).filter(([field]) => !(field in given("")));
  const act = ({ app, id, body }: Call<unknown, unknown>, defaults?: object): Promise<Result> =>
    perform(app, { ...defaults, ...(rest.length > 0 && Object(body)), ...given(id) });
  const route = post(path, {
    body: rest.length > 0 ? z.strictObject(Object.fromEntries(rest)) : undefined,
    ...endpoint,
    answer: async (call) => answer(await act(call), call),
  });
  if (!button) return [route];
  const { defaults, next, ifGone, ask, say } = button;
  async function press(visit: PageContext): Promise<Page | Pressed> {
    const { id, body, words } = visit;
    const question = body.yes === undefined && (await ask?.(visit));
    if (question) return question;
    try {
      const result = await act(visit, defaults?.());
      return { next: next(result, id), said: say?.(result, words) };
    } catch (error) {
      if (!(error instanceof NotFoundError && ifGone)) throw error;
      return unchanged(visit, ifGone(id));
    }
  }
  return [route, form(asRouterPath(button.path ?? path), press)];
}
