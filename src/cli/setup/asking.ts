/** How `init` asks. A question whose answer does not work is asked again. */
import * as prompts from "@clack/prompts";
import { diagnosisOf, UserError } from "../../runtime/errors.js";

class Cancelled extends UserError {}

export async function answered<Value>(question: Promise<Value>): Promise<Exclude<Value, symbol>> {
  const answer = await question;
  if (prompts.isCancel(answer)) throw new Cancelled("Cancelled.");
  return answer as Exclude<Value, symbol>;
}

export const ask = async (message: string, initialValue = ""): Promise<string> =>
  ((await answered(prompts.text({ message, initialValue }))) ?? "").trim();

export const askSecret = async (message: string): Promise<string> =>
  (await answered(prompts.password({ message }))) ?? "";

export const askIf = (message: string, initialValue = true): Promise<boolean> =>
  answered(prompts.confirm({ message, initialValue }));

/** `attempt` is told what went wrong the last time, so that it can ask for that alone. */
export async function untilItWorks<Result>(attempt: (fault: unknown) => Promise<Result>): Promise<Result> {
  for (let fault: unknown; ; ) {
    try {
      return await attempt(fault);
    } catch (error) {
      if (error instanceof Cancelled) throw error;
      prompts.log.error(diagnosisOf(error));
      fault = error;
    }
  }
}
