/** Everything that a program can be written against, one name a line, read from a built checkout. */
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { freePort } from "../../src/store/embedded/free-port.js";
import { environment } from "../support/cli.js";
import { emptyDatabase, silent, sqlOn } from "../support/postgres.js";
import { until } from "../support/processes.js";
import { exportedTypes } from "./exported-types.js";

function commands(command, path = ""): string[] {
  const choices = (name: string, values = []) => values.map((value) => `${name} ${value}`);
  return [
    `command${path}`,
    ...command.registeredArguments.flatMap(({ required, variadic }, index) => [
      `command${path} argument ${index}`,
      ...(variadic ? [`command${path} argument ${index}...`] : []),
      ...(required ? [`required command${path} argument ${index}`] : []),
    ]),
    ...command.options.flatMap(({ long, short, mandatory, argChoices, required }) => [
      ...[long, short].filter(Boolean).map((flag) => `command${path} ${flag}${required ? " <value>" : ""}`),
      ...choices(`command${path} ${long}`, argChoices),
      ...(mandatory ? [`required command${path} ${long}`] : []),
    ]),
    ...command.commands.flatMap((child) => commands(child, `${path} ${child.name()}`)),
  ];
}

/** The names that loading the settings looks up, with every optional group switched on. */
function settings(loadSettings): string[] {
  const asked = new Set<string>();
  const given = { IMAP_URL: "imaps://a@b.cz", IMAP_OAUTH_CLIENT_ID: "a" };
  const env = new Proxy(given, {
    get: (values, name: string) => asked.add(`setting ${name}`) && values[name],
  });
  try {
    loadSettings(env);
  } catch {
    // They are incomplete, and all have been read by now.
  }
  return [...asked];
}

function schemaFields(path: string, schema): string[] {
  const required = path.includes(" returns") ? [] : (schema.required ?? []);
  return [
    ...[schema.type ?? []].flat().map((type) => `${path}: ${type}`),
    ...(schema.enum ?? (schema.const === undefined ? [] : [schema.const])).map(
      (value) => `${path} = ${value}`,
    ),
    ...required.map((name) => `required ${path}.${name}`),
    ...(schema.anyOf ?? []).flatMap((member) => schemaFields(path, member)),
    ...(schema.items ? schemaFields(`${path}[]`, schema.items) : []),
    ...Object.entries(schema.properties ?? {}).flatMap(([name, field]) =>
      schemaFields(`${path}.${name}`, field),
    ),
  ];
}

function apiFields({ paths }): string[] {
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { parameters, requestBody, responses }]) => {
      const name = `api ${method} ${path}`;
      const schemaOf = (body) => body?.content["application/json"]?.schema ?? {};
      return [
        ...parameters.flatMap((parameter) => [
          ...schemaFields(`${name} ?${parameter.name}`, parameter.schema),
          ...(parameter.required ? [`required ${name} ?${parameter.name}`] : []),
        ]),
        ...schemaFields(`${name} takes`, schemaOf(requestBody)),
        ...schemaFields(`${name} returns`, schemaOf(responses[200])),
      ];
    }),
  );
}

/** Runs the web role, which also migrates the database. */
async function http({ runService, loadSettings }, databaseUrl: string): Promise<string[]> {
  const routes: string[] = [];
  const listen = ({ fastify }) =>
    fastify.addHook("onRoute", ({ method, url }) => routes.push(`route ${method} ${url}`));
  const address = `127.0.0.1:${await freePort()}`;
  const env = environment({ DATABASE_URL: databaseUrl, HTTP_LISTEN: address, HTTP_TOKEN: "token" });
  const get = (path: string) =>
    fetch(`http://${address}${path}`, { headers: { authorization: "Bearer token" } });
  const stop = new AbortController();
  subscribe("fastify.initialization", listen);
  const service = runService({
    settings: loadSettings(env),
    roles: ["web"],
    signal: stop.signal,
    log: silent,
  });
  try {
    await until(() => get("/healthz"), "the web role");
    await sqlOn(databaseUrl)(`INSERT INTO domainpost.folders (account, folder) VALUES ('a', 'b');
      INSERT INTO domainpost.subscribers (name, historical, cursor) VALUES ('a', false, 0)`);
    const metrics = (await (await get("/metrics")).text()).match(/^\w+(?:\{.*\})?/gm);
    const api = apiFields(await (await get("/api/v1/openapi.json")).json());
    return [...routes, ...api, ...metrics.map((series) => `metric ${series}`)];
  } finally {
    unsubscribe("fastify.initialization", listen);
    stop.abort();
    await service;
  }
}

async function sqlNames(databaseUrl: string): Promise<string[]> {
  const rows = await sqlOn(databaseUrl)(
    `SELECT format('sql %s.%s: %s', table_name, column_name, udt_name) AS line
     FROM information_schema.columns WHERE table_schema = 'domainpost'
     UNION SELECT format('sql %s(): %s', routine_name, type_udt_name)
     FROM information_schema.routines WHERE routine_schema = 'domainpost'`,
  );
  return rows.map(({ line }) => line);
}

export async function surfaceOf(root: string): Promise<string[]> {
  const exports = await import(`${root}/dist/index.js`);
  const { createProgram } = await import(`${root}/dist/cli/program.js`);
  const databaseUrl = await emptyDatabase();
  const lines = [
    ...exportedTypes(root),
    ...Object.keys(exports).map((name) => `value ${name}`),
    ...commands(await createProgram()),
    ...settings(exports.loadSettings),
    ...(await http(exports, databaseUrl)),
    ...(await sqlNames(databaseUrl)),
  ];
  return [...new Set(lines)].sort();
}

/** What is gone, and what a caller must now give to something that was there before. */
export function breaks(released: string[], today: string[]): string[] {
  const isDemand = (line: string) => line.startsWith("required ");
  const [before, now] = [new Set(released), new Set(today)];
  const ownerOf = (line: string) =>
    line.replace(/^required /, "").replace(/(?:\.\w+|\(\d\)| argument \d| --[\w-]+| \?\w+)$/, "");
  const existed = (owner: string) =>
    released
      .filter((line) => !isDemand(line))
      .map((line) => line.replace(/^export /, ""))
      .some((line) => line.startsWith(owner) && !/^[\w-]/.test(line.slice(owner.length)));
  // What a callback is given is ours to add to.
  const isCallbackInput = (line: string) => /\(\d\).*\(\d\)/.test(line);
  return [
    ...released.filter((line) => !isDemand(line) && !now.has(line)).map((line) => `gone: ${line}`),
    ...today
      .filter(
        (line) => isDemand(line) && !before.has(line) && !isCallbackInput(line) && existed(ownerOf(line)),
      )
      .map((line) => `newly ${line}`),
  ];
}
