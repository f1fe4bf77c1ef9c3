import type { Pool } from "../store/connection/postgres.js";
import type { App } from "./app.js";
import { updateStaleDomains } from "./changes/stale-domains.js";

/** Time alone changes a domain's row, so whatever shows one brings the rows up to date first. */
export function domainQuery<Values extends unknown[], Result>(
  read: (pool: Pool, ...values: Values) => Promise<Result>,
): (app: App, ...values: Values) => Promise<Result> {
  return (app, ...values) => updateStaleDomains(app).then(() => read(app.pool, ...values));
}
