import { z } from "zod";
import type { PageRequest } from "../../state/rows.js";
import { PAGE_SIZE } from "../pages/lists.js";

/** What a list's page is asked for: one of its tabs, and where to go on. */
export function readListQuery<Status extends string>(
  query: unknown,
  statuses: readonly [Status, ...Status[]],
): PageRequest & { status?: Status } {
  return {
    ...z.object({ status: z.enum(statuses).optional(), after: z.string().optional() }).parse(query),
    limit: PAGE_SIZE,
  };
}
