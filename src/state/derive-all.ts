/** All rows of some topics at one moment: processes, bills with whether to pay them, debits and domains. */
import { debtsOf, judgeDebt, noVerdicts, type Payability, plainPayability } from "./debts.js";
import { deriveState, type Records, type State } from "./derive.js";
import { customerAt } from "./domains/customer.js";
import { type DomainState, deriveDomain, type Rules } from "./domains/derive-domain.js";
import type { Listing, Note, RegistryCheck } from "./domains/types.js";
import { groupBy } from "./group-by.js";

export interface DomainRecords {
  readonly notes: ReadonlyMap<string, readonly Note[]>;
  readonly checks: ReadonlyMap<string, readonly RegistryCheck[]>;
  readonly listings: ReadonlyMap<string, readonly Listing[]>;
  readonly rules: Rules;
}

export interface WholeState extends Omit<State, "payments" | "byDomain"> {
  readonly payments: readonly (State["payments"][number] & { readonly payability: Payability })[];
  readonly domains: readonly DomainState[];
}

const sinceRemoval = (notes: readonly Note[] = []): readonly Note[] =>
  notes.slice(notes.findLastIndex(({ action }) => action === "remove") + 1);

export function deriveAll(
  records: Records,
  { notes, checks, listings, rules }: DomainRecords,
  now: number,
): WholeState {
  const { processes, payments, debits, tracked, byDomain } = deriveState(records);
  const domains: DomainState[] = [];
  const verdicts = noVerdicts();
  for (const domain of new Set([...byDomain.keys(), ...notes.keys(), ...listings.keys()])) {
    const mail = byDomain.get(domain);
    const own = sinceRemoval(notes.get(domain));
    if (!mail && own.length === 0 && !listings.has(domain)) continue;
    const history = {
      domain,
      payments: mail?.payments ?? [],
      processes: mail?.processes ?? [],
      notes: own,
      checks: checks.get(domain) ?? [],
      listings: listings.get(domain) ?? [],
    };
    domains.push(deriveDomain(history, rules, now, verdicts));
  }
  const credits = groupBy(
    payments.filter(({ row }) => row.domain === null),
    ({ topic }) => topic,
  );
  for (const debt of [...credits.values()].flatMap(debtsOf)) judgeDebt(debt, rules, verdicts);
  const judged = new Map(verdicts.debits.map((debit) => [debit.transaction, debit]));
  return {
    processes,
    debits: debits.map((debit) => judged.get(debit.transaction) ?? debit),
    tracked,
    domains,
    payments: payments.map((bill) => {
      const { row, topic, billedAt } = bill;
      const status = verdicts.paidOff.has(row.id) ? "paid" : row.status;
      const customer = customerAt(sinceRemoval(notes.get(topic)), listings.get(topic) ?? [], billedAt);
      return {
        ...bill,
        row: { ...row, status, customer },
        payability: verdicts.payabilities.get(row.id) ?? plainPayability(bill),
      };
    }),
  };
}
