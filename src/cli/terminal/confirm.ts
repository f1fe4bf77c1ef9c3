import { UserError } from "../../runtime/errors.js";

export const canAsk = (): boolean => Boolean(process.stdin.isTTY && process.stdout.isTTY);

/** Ends the command unless the person says yes. */
export async function confirm(message: string): Promise<void> {
  const prompts = await import("@clack/prompts");
  if ((await prompts.confirm({ message, initialValue: false })) !== true)
    throw new UserError("Nothing was changed.");
}
