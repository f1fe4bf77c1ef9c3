/** What users say about domains, and asking others about them now. */

import { z } from "zod";
import { addYears, pragueDay } from "../../protocol/calendar.js";
import { FeatureDisabled, UsageError, UserError } from "../../runtime/errors.js";
import { LONGEST_TERM_YEARS } from "../../state/domains/life-cycle.js";
import type { Domain } from "../../state/domains/types.js";
import { RENEWALS } from "../../state/domains/types.js";
import type { Queryable } from "../../store/connection/postgres.js";
import { deleteAnswers, domainsToCheck } from "../../store/domains/checks.js";
import { selectDomainsOfCustomer } from "../../store/domains/customers.js";
import { insertNote, knownFromRegistrar, type NewNote } from "../../store/domains/notes.js";
import { insertRename } from "../../store/installation.js";
import { recordAction } from "../../store/people/actions.js";
import { errorText } from "../../words/refusals.js";
import { action, name, oneLine } from "../action.js";
import type { Caller } from "../app.js";
import { change, dryRunChange } from "../changes/change.js";
import { checkDomain } from "../outside/registries.js";
import { findCustomer } from "../queries/customers.js";
import { findDomains, showDomains } from "../queries/domains.js";

const expectedValue = z.string().optional().describe("Refuse if someone has changed it from this");
const domains = z.array(z.string());
export const expiry = z.iso.date().regex(/^(?:199|2)/, "is not a plausible date");
function refuseTypo(expiresOn: string | null | undefined): void {
  if (expiresOn && expiresOn > addYears(pragueDay(Date.now()), LONGEST_TERM_YEARS))
    throw new UsageError(errorText("tooFarAhead", expiresOn));
}

const namesOf = async (db: Queryable, typed: readonly string[]): Promise<string[]> =>
  (await findDomains(db, typed)).map(({ domain }) => domain);

/** A note that sets a field, with the value that its writer had before their eyes. */
interface NoteWithExpectation extends NewNote {
  readonly over?: readonly [field: "customer" | "note" | "expiresOn", seen: string | undefined];
}

function refuseIfChanged(row: Domain, { over, text, expiresOn }: NoteWithExpectation): void {
  const now = (over && row[over[0]]) ?? "";
  if (over?.[1] !== undefined && now !== over[1] && now !== (text ?? expiresOn))
    throw new UserError(errorText("changedMeanwhile", row.domain, now));
}

/** Returns the domains as they stand afterwards. If one of them is not known, nothing is changed. */
async function recordNotes(
  { pool, actor }: Caller,
  typed: readonly string[],
  ...notes: NoteWithExpectation[]
): Promise<Domain[]> {
  for (const { expiresOn } of notes) refuseTypo(expiresOn);
  return change(pool, async (tx) => {
    const rows = await findDomains(tx, typed);
    const topics = rows.map(({ domain }) => domain);
    for (const each of notes) {
      for (const row of rows) refuseIfChanged(row, each);
      await insertNote(tx, topics, each, actor);
    }
    return { topics, cause: "user", result: () => findDomains(tx, topics) };
  });
}

export const letGo = action({
  input: z.object({ domains }),
  run: (input, caller) => recordNotes(caller, input.domains, { action: "let_go" }),
});

export const keepDomains = action({
  input: z.object({ domains }),
  run: (input, caller) => recordNotes(caller, input.domains, { action: "keep" }),
});

export const setExpiry = action({
  input: z.object({ domains, expiresOn: expiry, wasExpiresOn: expectedValue }),
  run: (input, caller) =>
    recordNotes(caller, input.domains, {
      action: "set_expiry",
      expiresOn: input.expiresOn,
      over: ["expiresOn", input.wasExpiresOn],
    }),
});

/** Whether that expiry would make a live name one that is long gone, and no longer watched. */
export async function wouldEndDomain(
  { pool, actor }: Caller,
  typed: string,
  expiresOn: string | undefined,
): Promise<boolean> {
  const day = expiry.safeParse(expiresOn).data;
  if (!day || day >= pragueDay(Date.now())) return false;
  return dryRunChange(pool, async (tx) => {
    const [before] = await findDomains(tx, [typed]);
    const topics = before ? [before.domain] : [];
    await insertNote(tx, topics, { action: "set_expiry", expiresOn: day }, actor);
    const result = async (): Promise<boolean> =>
      before?.standing === "active" && (await findDomains(tx, topics))[0]?.standing === "former";
    return { topics, cause: "user", result };
  });
}

/** One that is left out stays as it is, and an empty one is taken away. */
export const setDetails = action({
  input: z.object({
    domains,
    customer: oneLine.optional(),
    note: oneLine.optional(),
    renews: z
      .enum([...RENEWALS, ""])
      .optional()
      .describe("Empty for whatever the account does"),
    wasCustomer: expectedValue,
    wasNote: expectedValue,
  }),
  run(input, caller) {
    if ((input.customer ?? "").length > 200 || (input.note ?? "").length > 500)
      throw new UsageError("A customer has up to 200 characters, and a note up to 500.");
    const notes: NoteWithExpectation[] = [
      { action: "set_customer", text: input.customer, over: ["customer", input.wasCustomer] },
      { action: "set_note", text: input.note, over: ["note", input.wasNote] },
      { action: "set_renews", text: input.renews },
    ];
    return recordNotes(
      caller,
      input.domains,
      ...notes.filter(({ text, over }) => text !== undefined && text !== over?.[1]),
    );
  },
});

/** The customer keeps their bills and charges. If the new name is another customer's, the two become one. */
export const renameCustomer = action({
  input: z.object({ from: name, to: oneLine.min(1).max(200) }),
  run: ({ from, to }, { pool, actor }) =>
    change(pool, async (tx) => {
      const [old, joined] = [await findCustomer(tx, from), await selectDomainsOfCustomer(tx, to)];
      // The other's domains take the typed spelling too.
      for (const spelling of joined.length > 0 ? [old.name, to] : [old.name])
        await insertRename(tx, spelling, to);
      await recordAction(tx, "rename_customer", `${old.name} → ${to}`, actor);
      const topics = [...old.domains, ...joined.map(({ domain }) => domain)];
      return { topics, cause: "user", result: () => ({ from: old.name, to, domains: old.domains.length }) };
    }),
});

export async function refuseKnownToRegistrar(db: Queryable, names: readonly string[]): Promise<void> {
  const [known] = await knownFromRegistrar(db, names);
  if (known) throw new UserError(errorText("notOnlyImported", known));
}

/** Forgets names that only an import brought. That they were removed stays on record. */
export const removeDomains = action({
  input: z.object({ domains }),
  run: (input, { pool, actor }) =>
    change(pool, async (tx) => {
      const removed = await namesOf(tx, input.domains);
      await refuseKnownToRegistrar(tx, removed);
      await deleteAnswers(tx, removed);
      await insertNote(tx, removed, { action: "remove" }, actor);
      return { topics: removed, cause: "user", result: () => ({ removed }) };
    }),
});

/** Asks the registries about the named domains, or about all that are watched. Having no RDAP is no failure. */
export const refreshDomains = action({
  input: z.object({ domains }),
  async run({ domains: typed }, caller) {
    const { pool, registries, settings, onProgress } = caller;
    const names =
      typed.length > 0
        ? await namesOf(pool, typed)
        : (await domainsToCheck(pool)).filter((name) => registries.mayAsk(name));
    if (!(settings.rdap ?? settings.whois) || !names.every((name) => registries.mayAsk(name)))
      throw new FeatureDisabled(errorText("noRegistries"));
    const failures: { domain: string; error: string }[] = [];
    for (const [index, domain] of names.entries()) {
      const failure = await checkDomain(caller, domain);
      if (failure && !failure.lacksRdap) failures.push({ domain, error: failure.error });
      onProgress?.(index + 1, names.length);
    }
    return { rows: await showDomains(caller, names), failures };
  },
});

export const syncDomains = action({
  input: z.object({}),
  async run(_, { pool, settings: { registrar } }) {
    if (!registrar)
      throw new UsageError("Set MASTERAPI_USER and MASTERAPI_PASSWORD for the registrar's API.");
    return (await import("../outside/registrar.js")).syncRegistrar(pool, registrar);
  },
});
