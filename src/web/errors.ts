import { ZodError } from "zod";
import type { Translated } from "../runtime/errors.js";
import { NotFoundError, UsageError, UserError } from "../runtime/errors.js";
import { refusal } from "../words/refusals.js";

export class HttpError extends UserError {
  readonly statusCode: number;

  constructor(statusCode: number, message: string | Translated) {
    super(message);
    this.statusCode = statusCode;
  }
}

/** The answer to an error. Null for one that is not the caller's doing, whose details stay in the log. */
export function toHttpError(error: unknown): HttpError | null {
  if (error instanceof HttpError) return error;
  if (error instanceof ZodError) {
    const details = error.issues.map(({ path, message }) => [...path, message].join(": ")).join(". ");
    return new HttpError(
      400,
      refusal((say) => say.badInput(details)),
    );
  }
  if (error instanceof UserError) {
    const { message, czech } = error;
    return new HttpError(
      error instanceof NotFoundError ? 404 : error instanceof UsageError ? 400 : 409,
      czech ? { en: message, cs: czech } : message,
    );
  }
  // Fastify's, for a body that it cannot take.
  const { statusCode = 500, message = "" } = error as Partial<HttpError>;
  if (statusCode >= 500) return null;
  return new HttpError(
    statusCode,
    refusal((say) => (statusCode === 413 ? say.tooLarge : say.badInput(message))),
  );
}
