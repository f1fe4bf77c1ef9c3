import { ZodError } from "zod";
import { badInput } from "../app/action.js";
import { FeatureDisabled, NotFoundError, type Translated, UsageError, UserError } from "../runtime/errors.js";
import { MAX_FILE_BYTES } from "../runtime/read-with-limit.js";
import { errorText } from "../words/refusals.js";

export class HttpError extends UserError {
  readonly statusCode: number;

  constructor(statusCode: number, message: string | Translated) {
    super(message);
    this.statusCode = statusCode;
  }
}

function statusOf(error: UserError): number {
  if (error instanceof NotFoundError) return 404;
  return error instanceof UsageError && !(error instanceof FeatureDisabled) ? 400 : 409;
}

/** The answer to an error. Null for one that is not the caller's doing, whose details stay in the log. */
export function toHttpError(error: unknown): HttpError | null {
  if (error instanceof HttpError) return error;
  if (error instanceof ZodError) return toHttpError(badInput(error));
  if (error instanceof UserError)
    return new HttpError(
      statusOf(error),
      error.czech ? { en: error.message, cs: error.czech } : error.message,
    );
  // Fastify's, for a body that it cannot take.
  const { statusCode = 500, message = "" } = error as Partial<HttpError>;
  if (statusCode >= 500) return null;
  return new HttpError(
    statusCode,
    statusCode === 413 ? errorText("tooLarge", MAX_FILE_BYTES / 2 ** 20) : errorText("badInput", message),
  );
}
