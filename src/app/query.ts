import type { Pool } from "../store/connection/postgres.js";
import type { App } from "./app.js";
import { reviewDomains } from "./changes/review.js";

type Read<Values extends unknown[], Result> = (pool: Pool, ...values: Values) => Promise<Result>;
export type Query<Values extends unknown[], Result> = (app: App, ...values: Values) => Promise<Result>;

/** Offers a read of the store as it stands. */
export function query<Values extends unknown[], Result>(read: Read<Values, Result>): Query<Values, Result> {
  return (app, ...values) => read(app.pool, ...values);
}

/** Time alone changes a domain's row, so whatever shows one brings the rows up to date first. */
export function domainQuery<Values extends unknown[], Result>(
  read: Read<Values, Result>,
): Query<Values, Result> {
  return (app, ...values) => reviewDomains(app).then(() => read(app.pool, ...values));
}
