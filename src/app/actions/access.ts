/** Who may look: people with a token, and calendar programs with a link. */

import { z } from "zod";
import { NotFoundError, UsageError, UserError } from "../../runtime/errors.js";
import { SCOPES, SHARED_USER } from "../../state/rows.js";
import { saveCalendarKey } from "../../store/installation.js";
import { recordAction } from "../../store/people/actions.js";
import { insertUser, markRemoved, newSecret, selectUsers } from "../../store/people/users.js";
import { action } from "../action.js";
import { change } from "../changes/change.js";

/** The token is shown this once. */
export const addUser = action({
  input: z.object({
    name: z.string(),
    isReadOnly: z.boolean().default(false),
    scope: z.enum(SCOPES).nullable().default(null),
  }),
  run: ({ name, isReadOnly, scope }, { pool, actor }) =>
    change(pool, async (tx) => {
      if (!/^[\p{L}\d][\p{L}\p{M}\d .@_'-]{0,59}$/u.test(name) || name.toLowerCase() === SHARED_USER.name)
        throw new UsageError(
          `A name is up to 60 letters, digits and spaces, and is not "${SHARED_USER.name}", which stands for HTTP_TOKEN.`,
        );
      const token = `dp_${newSecret()}`;
      if (!(await insertUser(tx, { name, isReadOnly, scope }, token)))
        throw new UserError(
          `There is a user ${name} already. For a new token, remove them and add them again.`,
        );
      await recordAction(tx, "add_user", name, actor);
      return { result: () => ({ name, isReadOnly, scope, token }) };
    }),
});

export const removeUser = action({
  input: z.object({ name: z.string() }),
  run: ({ name }, { pool, actor }) =>
    change(pool, async (tx) => {
      if (!(await markRemoved(tx, name)))
        throw new NotFoundError(`There is no user ${name}. \`domainpost users\` lists them.`);
      await recordAction(tx, "remove_user", name, actor);
    }),
});

export const replaceCalendarKey = action({
  input: z.object({}),
  run: (_, { pool, actor }) =>
    change(pool, async (tx) => {
      await saveCalendarKey(tx, newSecret());
      await recordAction(tx, "replace_calendar_key", "", actor);
    }),
});

export { selectUsers };
