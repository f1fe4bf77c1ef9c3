/** Lists of domains, in and out: imports, CSV and the calendar. */

import { z } from "zod";
import { name } from "../../app/action.js";
import { replaceCalendarKey } from "../../app/actions/access.js";
import { expiry } from "../../app/actions/domains.js";
import { importDomains } from "../../app/actions/import-domains.js";
import { calendarKey } from "../../app/queries/calendar.js";
import { allDomains, listCalendar } from "../../app/queries/domains.js";
import { calendarFile } from "../../lists/calendar-file.js";
import { asListText, readDomainList, withHeadings } from "../../lists/domain-list.js";
import { UserError } from "../../runtime/errors.js";
import { MAX_FILE_BYTES } from "../../runtime/read-whole.js";
import { DOMAIN_FIELDS } from "../../state/domains/listing.js";
import { describeList } from "../../words/imports.js";
import { refusal } from "../../words/refusals.js";
import { ENGLISH } from "../../words/words.js";
import { HttpError } from "../errors.js";
import { calendarPage } from "../pages/domain.js";
import { importedPage, importPage, previewPage } from "../pages/import.js";
import type { Page } from "../pages/layout.js";
import { form, get, offer, page, post, type Routes, type Visit } from "../route.js";
import * as schemas from "../schemas.js";
import { filterOf, sortOf } from "./domains.js";
import { csvFile } from "./downloads.js";
import { readUpload } from "./uploads.js";

const listedRow = z.strictObject({ domain: name, expiresOn: expiry.nullish(), ...schemas.details });
const dryRun = z.boolean().optional();
const calendarLink = z.object({ path: z.string() });
const linkWith = (key: string): { path: string } => ({ path: `/domains.ics?key=${key}` });

async function preview({ app, request, words }: Visit): Promise<Page> {
  const { files, text: given, roles, isConfirmed } = await readUpload(request);
  const text = roles.length > 0 ? withHeadings(roles, given) : given;
  try {
    if (files.length === 0 && text.trim() === "") throw new UserError(refusal("giveNames"));
    // A choice of columns that has not been shown yet gets its preview first.
    const shown = isConfirmed ? readDomainList(Buffer.from(given)) : null;
    if (shown && String(shown.unheaded?.roles) === String(roles))
      return importedPage(await importDomains(app, { rows: shown.domains }), words);
    const list = readDomainList(files[0]?.bytes ?? Buffer.from(text));
    const outcome = await importDomains(app, { rows: list.domains, dryRun: true });
    return previewPage({ list, outcome, asText: asListText(list.domains), typed: text }, words);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return importPage(text, error, words);
  }
}

async function importPreviewed({ app, body, words }: Visit): Promise<Page> {
  const rows = readDomainList(Buffer.from(body.list ?? "")).domains;
  return importedPage(await importDomains(app, { rows }), words);
}

export const LIST_ROUTES: Routes = [
  post("/domains", {
    summary:
      "Watch more domains. A row that cannot be read is named in `faults`, and the others are imported",
    body: z.union([
      z.strictObject({ domains: z.array(z.union([name, listedRow])).nonempty(), dryRun }),
      z.strictObject({
        list: z.string().describe("The text of a file, as `domains import` reads it"),
        dryRun,
      }),
      listedRow.extend({ dryRun }),
    ]),
    bodyLimit: MAX_FILE_BYTES,
    response: z.object({
      domains: z.int(),
      added: z.int(),
      withExpiry: z.int(),
      letGo: z.int(),
      surprises: z
        .array(
          z.object({
            domain: z.string(),
            field: z.enum(["customer", "note", "expiresOn"]),
            from: z.string(),
            to: z.string().nullable(),
          }),
        )
        .describe("Each customer or note that is replaced, and each expiry that is not taken"),
      faults: z.array(z.string()),
      remarks: z.array(z.string()),
    }),
    async answer({ app, body }) {
      const rows =
        "domains" in body
          ? body.domains.map((row) => (typeof row === "string" ? { domain: row } : row))
          : [body];
      const list = readDomainList(Buffer.from("list" in body ? body.list : asListText(rows)));
      const faults = list.faults.map(({ en }) => en);
      if (list.domains.length === 0) throw new HttpError(400, faults.slice(0, 10).join(" "));
      const remarks = describeList("list" in body ? list : { ...list, used: [] }, ENGLISH);
      return { ...(await importDomains(app, { rows: list.domains, dryRun: body.dryRun })), faults, remarks };
    },
  }),
  page("/domains/import", async ({ words }) => importPage("", null, words)),
  form("/domains/import", preview, MAX_FILE_BYTES),
  form("/domains/imported", importPreviewed, MAX_FILE_BYTES),
  page("/domains.csv", async ({ app, query }) => {
    return csvFile(
      "domains.csv",
      await allDomains(app, filterOf(query), sortOf(query)),
      DOMAIN_FIELDS,
      query,
    );
  }),
  page("/domains.ics", async ({ app, query, request, words }) => {
    // With only the key, a filter could be used to learn more than expiries.
    const entries = await listCalendar(app, request.user ? filterOf(query) : {});
    const content = calendarFile(entries, words, Date.now());
    return { name: "domains.ics", type: "text/calendar; charset=utf-8", content };
  }),
  get("/calendar", {
    summary: "The link that a calendar program can subscribe to",
    response: calendarLink,
    answer: ({ app }) => calendarKey(app).then(linkWith),
  }),
  page("/calendar", async ({ app, request: { protocol, host }, words }) =>
    calendarPage(
      app.settings.publicUrl ?? `${protocol}://${host}`,
      linkWith(await calendarKey(app)).path,
      words,
    ),
  ),
  offer("/calendar/replace", replaceCalendarKey, {
    summary: "Make a new calendar link, which ends the old one",
    response: calendarLink,
    answer: (_, { app }) => calendarKey(app).then(linkWith),
    button: { next: () => "/calendar" },
  }),
];
