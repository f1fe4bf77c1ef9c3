/** All that can be done with an uploaded file's bytes. Each result travels back as JSON. */
import { readStatement } from "../../bank/statement.js";
import { readDomainList } from "../../lists/domain-list.js";
import { type Translated, UserError } from "../../runtime/errors.js";

export type Outcome<Result> = { readonly result: Result } | { readonly refusal: Translated };

const refusing =
  <Input extends unknown[], Result>(read: (...input: Input) => Result) =>
  (...input: Input): Outcome<Result> => {
    try {
      return { result: read(...input) };
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return { refusal: { en: error.message, cs: error.czech ?? error.message } };
    }
  };

export const TASKS = { readDomainList: refusing(readDomainList), readStatement: refusing(readStatement) };
