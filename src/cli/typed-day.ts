import { Malformed } from "../protocol/findings.js";
import { UsageError } from "../runtime/errors.js";

/** A date from the command line, as `YYYY-MM-DD`. */
export async function typedDay(text: string): Promise<string> {
  const { readTypedDay } = await import("../lists/typed-day.js");
  try {
    return readTypedDay(text.trim());
  } catch (error) {
    throw error instanceof Malformed ? new UsageError(error.message) : error;
  }
}
