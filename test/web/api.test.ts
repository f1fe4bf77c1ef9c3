import { expect, test } from "vitest";
import { ROUTES } from "../../src/web/server.js";
import { ACCOUNTS } from "../support/bank.js";
import { statement, transactionLine } from "../support/gpc.js";
import { bill, bills, daysFromNow, FORGED, report } from "../support/mails.js";
import { pdfBill, withFile } from "../support/prose.js";
import { startRegistrar } from "../support/registrar.js";
import { dayFromNow } from "../support/registry.js";
import { startWeb } from "../support/web.js";

test("every route answers as its schema and the OpenAPI document say", async () => {
  const forged = [8, 9].map((symbol) => bill(`forged${symbol}.cz`, symbol, { headers: FORGED }));
  const { send } = await startWeb(
    [
      ...bills(2),
      bill("up.cz", 5, { date: daysFromNow(-2) }),
      bill("up.cz", 5, { amount: "900.00" }),
      report("d1.cz", 2105),
      report("done.cz", 1000, { date: daysFromNow(-2) }),
      ...forged,
      withFile("Výzva je v příloze.", pdfBill("p.cz", 61)),
    ],
    {
      RDAP_URL: "http://127.0.0.1:2",
      ...ACCOUNTS,
      ...(await startRegistrar({ "d1.cz": 20 })).settings,
    },
  );
  const first = async (list: string, index = 0) => (await send(`/api/v1/${list}`)).body.items[index].id;
  const [process, held, other] = [
    await first("processes"),
    await first("quarantine"),
    await first("quarantine", 1),
  ];
  let doubtId: string;
  const doubt = async () => (doubtId ??= await first("doubts"));
  const proposed = async () => (await send("/api/v1/payments/proposed")).body.items[0].mailId;
  const calls = {
    "/payments": [{ items: [{}, {}, {}], next: null }],
    "/payments/{id}/qr": [{ spayd: expect.stringContaining("X-VS:1") }, "1"],
    "/payments/{id}/mark-paid": [{ status: "paid" }, "1", "", '{"note":"by card"}'],
    "/payments/{id}/cancel": [{ status: "cancelled" }, "1"],
    "/payments/{id}/undo": [{ status: "open" }, "1"],
    "/statements": [
      { items: [{ outcome: "paid" }, { outcome: "wrong_amount" }] },
      "",
      "",
      statement([transactionLine(1), transactionLine(2, { hellers: 5 })]),
    ],
    "/payments/{id}": [
      {
        status: "paid",
        timeline: expect.arrayContaining([expect.objectContaining({ note: "by card", by: "http" })]),
      },
      "1",
    ],
    "/processes": [{ items: [{ status: "failed" }, {}] }],
    "/processes/{id}": [{ meaning: "Cannot be renewed", timeline: [{ type: "mail" }] }, process],
    "/search": [{ payments: [{}], processes: [{}] }, "", "?q=D1.cz"],
    "/quarantine/{id}/preview": [{ events: [{ amount: "302.50" }] }, held],
    "/today": [
      {
        counts: { domain: 1 },
        items: expect.arrayContaining([expect.objectContaining({ risk: "renewal_failed" })]),
      },
    ],
    "/domains": [{ items: [{ domain: "d1.cz" }] }, "", "?atRisk=true"],
    "/domains/{domain}/let-go": [{ standing: "let_go", risk: null }, "d1.cz"],
    "/domains/{domain}/keep": [{ risk: "renewal_failed" }, "d1.cz"],
    "/domains/{domain}/set-expiry": [
      { expirySource: "user" },
      "d2.cz",
      "",
      `{"expiresOn":"${dayFromNow(40)}"}`,
    ],
    "/domains/{domain}/refresh": [{ checkError: expect.stringContaining("fetch failed") }, "d2.cz"],
    "/domains/{domain}": [
      { timeline: [{ type: "mail" }, { type: "debit" }, { type: "note", by: "http" }] },
      "D2.cz",
    ],
    "/quarantine/{id}/release": [{ status: "accepted" }, held],
    "/quarantine/{id}/dismiss": [{ dismissedAt: expect.any(String) }, other],
    "/quarantine": [{ items: [] }],
    "/quarantine/{id}/undo": [{ status: "quarantined" }, held],
    "/quarantine/{id}/purge": [{}, other],
    "/quarantine/purge": [{}],
    "/payments/{id}/unaccept": [{ payable: false, earlierAmount: "302.50" }, "5"],
    "/payments/{id}/accept": [{ payable: true }, "5"],
    "post /orders": [
      { id: 1, total: "900.00", file: expect.stringContaining("UHL1") },
      "",
      "",
      '{"payments":["5"]}',
    ],
    "/orders": [{ items: [{ id: 1, madeBy: "http" }] }],
    "/orders/{id}": [{ file: expect.stringContaining(" 90000 5 ") }, "1"],
    "/orders/{id}/void": [{ status: "void" }, "1"],
    "/doubts": [{ items: [{ variableSymbol: "2" }] }],
    "/doubts/{id}/settle": [{ variableSymbol: "2" }, doubt],
    "/doubts/{id}/unsettle": [{ domain: "d2.cz" }, doubt],
    "/today/{id}/snooze": [{ until: dayFromNow(1) }, "d2.cz", "", `{"until":"${dayFromNow(1)}"}`],
    "/today/{id}/dismiss": [{ until: null }, "d2.cz"],
    "/today/{id}/undo": [{ until: dayFromNow(0) }, "d2.cz"],
    "post /domains": [{ added: 1, faults: [expect.any(String)] }, "", "", '{"domains":["new.cz","no name"]}'],
    "/domains/{domain}/set": [{ customer: "Vzor" }, "d2.cz", "", '{"customer":"Vzor"}'],
    "/domains/{domain}/remove": [{ removed: ["new.cz"] }, "new.cz"],
    "/customers": [{ items: [{ name: "Vzor", domains: 1 }] }],
    "/customers/{name}": [{ renewals: [{ domain: "d2.cz" }] }, "Vzor"],
    "/customers/{name}/rename": [{ from: "Vzor", domains: 1 }, "vzor", "", '{"to":"Vzor s.r.o."}'],
    "/charges": [{ items: [{ domain: "done.cz", estimated: true }], totals: [{ count: 1 }] }],
    "/credit/set": [{ amount: "50.00" }, "", "", '{"amount":"50"}'],
    "/credit": [{ figure: { by: "http" } }],
    "/credit/unset": [{ amount: null }],
    "/domains/sync": [{ domains: 1, credit: { CZK: "581.22" } }],
    "/calendar": [{ path: expect.stringContaining("key=") }],
    "/calendar/replace": [{ path: expect.stringContaining("key=") }],
    "/messages/{id}": [{ text: expect.stringContaining("DOMAINREN|forged") }, held],
    "/mailboxes": [{ items: [] }],
    "/mailboxes/read-stray": [{ mails: 0 }],
    "/activity": [{ next: null }],
    "/events": [{ items: [{ type: "payment.cancelled" }] }, "", "?type=payment.cancelled"],
    "put /tracked/{reference}": [
      { status: "waiting" },
      "OBJ-1",
      "",
      '{"operation":"DOMAINREG","object":"x.cz"}',
    ],
    "/tracked": [{ items: [{ reference: "OBJ-1" }] }],
    "/tracked/{reference}": [{ object: "x.cz" }, "OBJ-1"],
    "/tracked/{reference}/retry": [{ retriedAt: expect.any(String) }, "OBJ-1"],
    "/tracked/{reference}/resume": [{ status: "waiting" }, "OBJ-1"],
    "/erase": [{ isErased: false }, "", "", '{"subject":"x.cz"}'],
    "/events/test": [{ notification: { test: true } }, "", "", '{"type":"tracked.failed"}'],
    "/payments/proposed": [{ items: [{ domain: "p.cz" }] }],
    "/messages/{id}/attachment": [{ content: expect.stringMatching(/^JVBER/) }, proposed, "?number=1"],
    "/payments/proposed/{id}/confirm": [{ source: "prose" }, proposed],
    "/payments/confirm": [{ confirmed: [], waiting: 0 }],
    "post /payments": [
      { source: "user" },
      "",
      "",
      JSON.stringify({ domain: "e.cz", amount: "100.00", variableSymbol: "55", validUntil: dayFromNow(9) }),
    ],
    "/payments/{id}/remove": [{ domain: "e.cz" }, "55"],
    "/check": [{ status: "unknown" }, "", "?domain=a.cz"],
  };
  const { paths } = (await send("/api/v1/openapi.json")).body;
  expect(Object.keys(paths).sort()).toEqual(
    Object.keys(calls)
      .filter((path) => path.startsWith("/"))
      .map((path) => `/api/v1${path}`)
      .sort(),
  );
  expect(paths["/api/v1/check"].get.parameters).toMatchObject([
    { name: "domain", required: true },
    { schema: { enum: ["en", "pt"] } },
    { required: false },
  ]);

  for (const [call, [expected, given = "", query = "", body]] of Object.entries(calls)) {
    const [path, verb] = call.split(" ").reverse();
    const id = typeof given === "function" ? await given() : given;
    const { method, response } = ROUTES.find(
      (route) => route.path === path && (verb ? verb === route.method : route.method !== "put"),
    );
    const headers = body && {
      "content-type": typeof body === "string" ? "application/json" : "application/octet-stream",
    };
    const answer = await send(`/api/v1${path.replace(/\{\w+\}/, id)}${query}`, { method, headers, body });
    expect(answer.body, path).toMatchObject(expected);
    expect(response.parse(answer.body), path).toEqual(answer.body);
  }
});

test("pages neither skip nor repeat rows that share a time, while newer rows arrive", async () => {
  const { send, store } = await startWeb([...bills(25), bill("late.cz", 99, { until: daysFromNow(-1) })]);
  const domains = [];
  for (let after = ""; after !== null; ) {
    const { items, next } = (
      await send(`/api/v1/payments?status=open,paid&limit=10${after && `&after=${after}`}`)
    ).body;
    domains.push(...items.map(({ domain }) => domain));
    await store([bill(`new${domains.length}.cz`, 100 + domains.length, { date: daysFromNow(0) })]);
    after = next;
  }
  expect(domains.sort()).toEqual(
    bills(25)
      .map((_, index) => `d${index + 1}.cz`)
      .sort(),
  );
});

test("bad requests are told what is wrong", async () => {
  const { send } = await startWeb([]);
  const statusOf = async (path: string) => (await send(`/api/v1/${path}`)).status;
  const bad = [
    "payments?status=late",
    "payments?limit=0",
    "payments?after=x",
    "payments?stauts=open",
    "payments?domain=%00",
    "events?after=1e99",
    "search",
  ];
  expect(await Promise.all(bad.map(statusOf))).toEqual(bad.map(() => 400));
  expect(await Promise.all(["payments/1", "processes/x", "messages/x", "nothing"].map(statusOf))).toEqual([
    404, 404, 404, 404,
  ]);
  expect((await send("/api/v1/payments?status=late")).body.error).toMatch(/^status.*"open"/);
});

test("an optional body may be left out though the content type is JSON", async () => {
  const { send } = await startWeb(bills(1));
  const post = (body: string) =>
    send("/api/v1/payments/1/mark-paid", {
      method: "POST",
      headers: { "content-type": "application/json" },
      body,
    });
  expect([(await post("{")).status, (await post("")).body.status]).toEqual([400, "paid"]);
});
