import { expect, test } from "vitest";
import { dismissItem } from "../../src/app/actions/today.js";
import { findToday } from "../../src/app/queries/today.js";
import { bill, daysFromNow, report } from "../support/mails.js";
import { testStore } from "../support/store.js";

test("the first few items of each group, and all counts, are those of the whole list", async () => {
  const { app, store } = await testStore();
  const until = (n: number) => daysFromNow(1 + ((n * 7) % 12));
  await store([
    ...Array.from({ length: 40 }, (_, n) => bill(`d${n}.cz`, n + 1, { until: until(n) })),
    ...[101, 102].map((n) => bill("5000", n, { kind: "CREDIT", amount: `${n}.00`, until: until(n) })),
    bill("d3.cz", 103, { kind: "DOMAINTRAN" }),
    report("d8.cz", 1001, { operation: "DOMAINUPD" }),
    report("d10.cz", 2304, { operation: "DOMAINUPD" }),
  ]);
  await dismissItem(app, { id: "d9.cz" });
  for (const isPutAside of [false, true])
    for (const shown of [0, 1, 5, 100]) {
      const gist = ({ groups, counts, putAside }) => [
        counts,
        putAside,
        groups.flatMap(({ key, count, items }) =>
          items.slice(0, shown).map(({ lead, folded }) => [key, count, lead, folded]),
        ),
      ];
      expect(gist(await findToday(app, { shown, isPutAside }))).toEqual(
        gist(await findToday(app, { shown: Infinity, isPutAside })),
      );
    }
  expect((await findToday(app, { shown: 1 })).counts.bill).toBe(42);
});
