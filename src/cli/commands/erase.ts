import { UserError } from "../../runtime/errors.js";
import { describeErasure } from "../../words/describe.js";
import { ENGLISH } from "../../words/words.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { canAsk, confirm } from "../terminal/confirm.js";
import { print, printJson } from "../terminal/output.js";

async function eraseSubject(
  subject: string,
  { yes, json }: { yes?: boolean; json?: boolean },
): Promise<void> {
  const { erase } = await import("../../app/actions/erase.js");
  await withApp(async (app) => {
    const first = await erase(app, { subject, yes });
    const heading = ENGLISH.erasure[yes ? "done" : "question"](first.subject);
    await (json ? printJson([first]) : print([heading, ...describeErasure(first, ENGLISH)].join("\n  ")));
    if (yes) return;
    if (json || !canAsk()) throw new UserError("Nothing was erased. Add --yes to do it.");
    await confirm("Erase it?");
    await print(`${ENGLISH.erasure.done((await erase(app, { subject, yes: true })).subject)}.`);
  });
}

export function declare(command: Command): void {
  command
    .description("erase for good what is stored about a domain, a contact or a mail")
    .argument("<subject>", "a domain, the id of a contact or holder, or the id of a mail")
    .option("-y, --yes", "do not ask")
    .json()
    .action(eraseSubject);
}
