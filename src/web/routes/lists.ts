import { asListText, readDomainList } from "../../lists/domain-list.js";
import { UserError } from "../../runtime/errors.js";
import { importDomains } from "../../store/domains/import.js";
import { refusal } from "../../words/refusals.js";
import { importedPage, importPage, previewPage } from "../pages/import.js";
import { type ApiContext, MAX_FILE_BYTES } from "../route.js";
import type { Site } from "../site.js";
import { readUpload } from "./uploads.js";

export function addImportPages(site: Site, { pool }: ApiContext): void {
  site.page("/domains/import", async (_, words) => importPage("", null, words));
  site.page(
    "/domains/import",
    async (request, words) => {
      const {
        files: [file],
        text,
      } = await readUpload(request);
      try {
        if (!file && text.trim() === "") throw new UserError(refusal((say) => say.giveNames));
        const list = readDomainList(file?.bytes ?? Buffer.from(text));
        return previewPage(
          {
            list,
            outcome: await importDomains(pool, list.domains, null),
            asText: asListText(list.domains),
            typed: text,
          },
          words,
        );
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        return importPage(text, error, words);
      }
    },
    { method: "POST", bodyLimit: MAX_FILE_BYTES },
  );
  site.action(
    "/domains/imported",
    async ({ form, by, words }) =>
      importedPage(
        await importDomains(pool, readDomainList(Buffer.from(form.list ?? "")).domains, by),
        words,
      ),
    MAX_FILE_BYTES,
  );
}
