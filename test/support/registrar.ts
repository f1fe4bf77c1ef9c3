/** A stand-in for the registrar's Master API, which keeps its penalty rules. */
import { startHttpServer } from "./http-server.js";
import { dayFromNow } from "./registry.js";

export const PASSWORD = "spends:mon3y";

function asYaml(value: object, indent = ""): string {
  return Object.entries(value)
    .map(([key, item]) => {
      if (typeof item !== "object") return `${indent}${key}: ${item}\n`;
      return Object.keys(item).length === 0
        ? `${indent}${key}: []\n`
        : `${indent}${key}:\n${asYaml(item, `${indent}  `)}`;
    })
    .join("");
}

/** `names` gives the days until each expiry. `fault` may be set to a function that answers in its place. */
export async function startRegistrar(names: Record<string, number>, { isYaml = false } = {}) {
  const registrar = { names, payers: {}, credit: "581.22", fault: undefined, blocked: 0 };
  const errors: number[] = [];
  const reply = (body: object) => [200, isYaml ? Buffer.from(`---\n${asYaml(body)}`) : body];
  const refuse = (message: string) => errors.push(Date.now()) && reply({ status: "error", message });
  const within = (ms: number) => errors.filter((at) => at > Date.now() - ms).length;
  const { url, requests } = await startHttpServer(async ({ headers, body }) => {
    if (within(60_000) >= 2 || within(3_600_000) >= 6) return ++registrar.blocked && refuse("Blocked");
    const fault = await registrar.fault?.();
    if (fault) return fault;
    if (headers.authorization !== `Basic ${btoa(`GR:OURS:${PASSWORD}`)}`)
      return refuse(`Authentication failed for ${atob(headers.authorization.slice(6))}`);
    const { command } = JSON.parse(body);
    if (command === "hello")
      return reply({ status: "success", data: { version: "1", code_name: "stand-in" } });
    if (command === "credit info")
      return reply({ status: "success", data: { CZK: registrar.credit, EUR: "0" } });
    if (command !== "list domains") return refuse("Unknown command");
    const days = new Map(
      [...new Set(Object.values(registrar.names))].map((left) => [left, dayFromNow(left)]),
    );
    const rows = Object.entries(registrar.names).map(([name, left]) => [
      name,
      { idacc: registrar.payers[name] ?? "GR:OURS", expiry_date: days.get(left), auto_period: 0 },
    ]);
    return reply({ status: "success", data: rows.length > 0 ? Object.fromEntries(rows) : [] });
  });
  const settings = { MASTERAPI_URL: url, MASTERAPI_USER: "GR:OURS", MASTERAPI_PASSWORD: PASSWORD };
  return Object.assign(registrar, { requests, settings });
}
