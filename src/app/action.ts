import { type ZodError, type ZodObject, z } from "zod";
import { UsageError } from "../runtime/errors.js";
import { errorText } from "../words/refusals.js";
import type { Caller } from "./app.js";

/** Something that a user can do. Commands, routes and buttons all call these, and check nothing themselves. */
export interface Action<Input extends ZodObject, Result> {
  (caller: Caller, input: z.input<Input>): Promise<Result>;
  readonly input: Input;
}

export function badInput({ issues }: ZodError): UsageError {
  return new UsageError(
    errorText("badInput", issues.map(({ path, message }) => [...path, message].join(": ")).join(". ")),
  );
}

export function action<Input extends ZodObject, Result>({
  input,
  run,
}: {
  input: Input;
  run(input: z.output<Input>, caller: Caller): Promise<Result>;
}): Action<Input, Result> {
  async function perform(caller: Caller, given: z.input<Input>): Promise<Result> {
    const checked = input.safeParse(given);
    if (!checked.success) throw badInput(checked.error);
    return run(checked.data, caller);
  }
  return Object.assign(perform, { input });
}

export const name = z.string().min(1).max(300);
export const amount = z.string().regex(/^\d{1,12}\.\d\d$/);
export const oneLine = z.string().overwrite((text) =>
  text
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .toWellFormed(),
);
