import { z } from "zod";
import type { App } from "../../app/app.js";
import type { PageRequest, RowPage } from "../../state/rows.js";
import type { Status } from "../../words/pages.js";
import { type ListKind, listPage, PAGE_SIZE } from "../pages/lists.js";
import { type PageRoute, page } from "../route.js";

/** A list with tabs. The filter's `status` holds the one that is chosen, unless that is the first. */
export function listRoute<Row, Tab extends Status>(
  kind: ListKind<Row, Tab>,
  list: (app: App, filter: PageRequest & { status?: Tab[] }) => Promise<RowPage<Row>>,
): PageRoute {
  const [, ...tabs] = kind.tabs;
  const view = z.object({ status: z.enum(tabs).optional(), after: z.string().optional() });
  return page(`/${kind.name}`, async ({ app, query, words }) => {
    const { status, after } = view.parse(query);
    const rows = await list(app, { status: status && [status], after, limit: PAGE_SIZE });
    return listPage(kind, rows, status, words);
  });
}
