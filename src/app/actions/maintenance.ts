import { z } from "zod";
import { NotFoundError } from "../../runtime/errors.js";
import { selectTopics } from "../../store/derived/topics.js";
import { countMail } from "../../store/mail/figures.js";
import { pagesOfMail } from "../../store/mail/stored.js";
import { deleteFolders } from "../../store/mailboxes/folders.js";
import { wantStrayMail } from "../../store/mailboxes/stray-mail.js";
import { recordAction } from "../../store/people/actions.js";
import { action } from "../action.js";
import { updateUsualPrices } from "../changes/prices.js";
import { updateStaleDomains } from "../changes/stale-domains.js";
import { deriveTopics } from "../changes/topics.js";
import { reprocessMail } from "../mail/reprocess.js";

/** Reads all stored mail again, and derives all that follows from it. */
export const reprocess = action({
  input: z.object({}),
  async run(_, caller) {
    const { pool, onProgress } = caller;
    const total = await countMail(pool);
    const report = await reprocessMail(caller, pagesOfMail(pool, "all"), (done) => onProgress?.(done, total));
    await deriveTopics(pool, await selectTopics(pool, "all"));
    await updateUsualPrices(pool);
    await updateStaleDomains(caller);
    return report;
  },
});

/** Returns how many it forgot. Their mail stays. */
export const forgetFolders = action({
  input: z.object({ account: z.string(), folder: z.string().optional() }),
  async run({ account, folder }, { pool, actor }) {
    const forgotten = await deleteFolders(pool, account, folder);
    if (forgotten === 0)
      throw new NotFoundError("No such folder is known. `domainpost mailboxes` lists them.");
    await recordAction(pool, "forget_folder", [account, folder].filter(Boolean).join("/"), actor);
    return forgotten;
  },
});

/** The instance that watches the account reads it, since only that one may have the login. */
export const readStrayMail = action({
  input: z.object({
    folder: z
      .string()
      .max(1000)
      .optional()
      .describe("The account and the folder, with a slash. By default all"),
  }),
  async run({ folder }, { pool, actor }) {
    const mails = await wantStrayMail(pool, folder);
    if (mails > 0) await recordAction(pool, "read_stray", folder ?? "", actor);
    return { mails };
  },
});
