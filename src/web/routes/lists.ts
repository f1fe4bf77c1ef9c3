/** Lists of domains, in and out: imports, CSV and the calendar. */

import { z } from "zod";
import { name } from "../../app/action.js";
import { replaceCalendarKey } from "../../app/actions/access.js";
import { expiry } from "../../app/actions/domains.js";
import { findUpload, importDomains, keepUpload } from "../../app/actions/import-domains.js";
import { calendarKey } from "../../app/queries/calendar.js";
import { allDomains, listCalendar } from "../../app/queries/domains.js";
import { readListFile } from "../../app/uploads/read-upload.js";
import { calendarFile } from "../../lists/calendar-file.js";
import type { Choice, DomainList } from "../../lists/domain-list.js";
import { asListText } from "../../lists/domain-list.js";
import { UserError } from "../../runtime/errors.js";
import { MAX_FILE_BYTES } from "../../runtime/read-with-limit.js";
import { DOMAIN_FIELDS } from "../../state/domains/listing.js";
import { describeList } from "../../words/imports.js";
import { errorText } from "../../words/refusals.js";
import type { Words } from "../../words/words.js";
import { ENGLISH } from "../../words/words.js";
import { HttpError } from "../errors.js";
import { calendarPage } from "../pages/domain.js";
import type { Preview } from "../pages/import.js";
import { describeChoice, importedPage, importPage, previewPage } from "../pages/import.js";
import type { Page } from "../pages/layout.js";
import { actionRoutes, form, get, type PageContext, page, post, type Routes } from "../route.js";
import * as schemas from "../schemas.js";
import { filterOf, sortOf } from "./domains.js";
import { csvFile } from "./downloads.js";
import { readUpload } from "./uploads.js";

const listedRow = z.strictObject({ domain: name, expiresOn: expiry.nullish(), ...schemas.details });
const dryRun = z.boolean().optional();
const calendarLink = z.object({ path: z.string() });
const linkWith = (key: string): { path: string } => ({ path: `/domains.ics?key=${key}` });

/** What a person can mend is said above the form. */
const orForm = (typed: string, words: Words, showing: Promise<Page>): Promise<Page> =>
  showing.catch((error: unknown) => {
    if (!(error instanceof UserError)) throw error;
    return importPage(typed, error, words);
  });

async function previewOf(
  { app, words }: PageContext,
  list: DomainList,
  upload: string,
  more: Partial<Preview> = {},
): Promise<Page> {
  const outcome = await importDomains(app, { rows: list.domains, dryRun: true });
  return previewPage({ list, outcome, upload, typed: "", ...more }, words);
}

async function preview(visit: PageContext): Promise<Page> {
  const { files, text: typed } = await readUpload(visit.request);
  async function show(): Promise<Page> {
    if (files.length === 0 && typed.trim() === "") throw new UserError(errorText("giveNames"));
    const bytes = files[0]?.bytes ?? Buffer.from(typed);
    return previewOf(visit, await readListFile(bytes, {}), await keepUpload(visit.app, bytes), { typed });
  }
  return orForm(typed, visit.words, show());
}

function choiceIn(body: PageContext["body"]): Choice {
  const choice: Record<number, Record<number, string>> = {};
  for (const [field, role = ""] of Object.entries(body)) {
    const [, sheet, column] = /^role-(\d{1,4})-(\d{1,3})$/.exec(field)?.map(Number) ?? [];
    if (sheet !== undefined && column !== undefined) choice[sheet] = { ...choice[sheet], [column]: role };
  }
  return choice;
}

async function importPreviewed(visit: PageContext): Promise<Page> {
  const { app, body, words } = visit;
  const { upload, shown } = body;
  const done = async ({ domains }: DomainList): Promise<Page> =>
    importedPage(await importDomains(app, { rows: domains }), words);
  if (upload === undefined) return done(await readListFile(Buffer.from(body.list ?? "")));
  const bytes = await findUpload(app, upload);
  const chosen = choiceIn(body);
  // The form names every column, but only a change is the person's choice.
  const isAsShown = shown === describeChoice(chosen);
  const list = await readListFile(bytes, isAsShown && !body.isChosen ? {} : chosen).catch(
    (error: unknown) => {
      if (error instanceof UserError) return error;
      throw error;
    },
  );
  if (list instanceof UserError)
    return previewOf(visit, await readListFile(bytes, {}), upload, { error: list });
  // A choice that has not been shown yet gets its preview first.
  return isAsShown && "confirm" in body
    ? done(list)
    : previewOf(visit, list, upload, { isChosen: !isAsShown || Boolean(body.isChosen) });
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
      const list = await readListFile(Buffer.from("list" in body ? body.list : asListText(rows)));
      const faults = list.faults.map(({ en }) => en);
      if (list.domains.length === 0) throw new HttpError(400, faults.slice(0, 10).join(" "));
      const remarks = describeList("list" in body ? list : { ...list, used: [] }, ENGLISH);
      return { ...(await importDomains(app, { rows: list.domains, dryRun: body.dryRun })), faults, remarks };
    },
  }),
  page("/domains/import", async ({ words }) => importPage("", null, words)),
  form("/domains/import", preview, MAX_FILE_BYTES),
  form("/domains/imported", (visit) => orForm("", visit.words, importPreviewed(visit)), MAX_FILE_BYTES),
  page("/domains.csv", async ({ app, query, words }) => {
    return csvFile(
      "domains.csv",
      await allDomains(app, await filterOf(app, query), sortOf(query)),
      DOMAIN_FIELDS,
      { query, words },
    );
  }),
  page("/domains.ics", async ({ app, query, request, words }) => {
    // With only the key, a filter could be used to learn more than expiries.
    const entries = await listCalendar(app, request.user ? await filterOf(app, query) : {});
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
  actionRoutes("/calendar/replace", replaceCalendarKey, {
    summary: "Make a new calendar link, which ends the old one",
    response: calendarLink,
    answer: (_, { app }) => calendarKey(app).then(linkWith),
    button: { next: () => "/calendar" },
  }),
];
