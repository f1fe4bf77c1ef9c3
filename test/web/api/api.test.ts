import { expect, test } from "vitest";
import { ROUTES } from "../../../src/web/api/routes.js";
import { statement, transactionLine } from "../../support/gpc.js";
import { bill, bills, daysFromNow, FORGED, report } from "../../support/mails.js";
import { startWeb } from "../../support/web.js";

test("every route answers as its schema and the OpenAPI document say", async () => {
  const forged = [8, 9].map((symbol) => bill(`forged${symbol}.cz`, symbol, { headers: FORGED }));
  const { send } = await startWeb([...bills(2), report("d1.cz", 2105), ...forged], {
    RDAP_URL: "http://127.0.0.1:2",
  });
  const first = async (list: string, index = 0) => (await send(`/api/v1/${list}`)).body.items[index].id;
  const [process, held, other] = [
    await first("processes"),
    await first("quarantine"),
    await first("quarantine", 1),
  ];
  const calls = {
    "/payments": [{ items: [{}, {}], next: null }],
    "/payments/{id}/qr": [{ spayd: expect.stringContaining("X-VS:1") }, "1"],
    "/payments/{id}/mark-paid": [{ status: "paid" }, "1", "", '{"note":"by card"}'],
    "/payments/{id}/cancel": [{ status: "cancelled" }, "1"],
    "/payments/{id}/undo": [{ status: "open" }, "1"],
    "/statements": [{ items: [{ outcome: "paid" }] }, "", "", statement([transactionLine(1)])],
    "/payments/{id}": [
      {
        status: "paid",
        timeline: expect.arrayContaining([expect.objectContaining({ note: "by card", by: "http" })]),
      },
      "1",
    ],
    "/processes": [{ items: [{ status: "failed" }] }],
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
    "/domains/{domain}/set-expiry": [{ expirySource: "user" }, "d2.cz", "", '{"expiresOn":"2099-01-01"}'],
    "/domains/{domain}/refresh": [{ checkError: expect.stringContaining("fetch failed") }, "d2.cz"],
    "/domains/{domain}": [{ timeline: [{ type: "mail" }, { type: "note", by: "http" }] }, "D2.cz"],
    "/quarantine/{id}/release": [{ status: "accepted" }, held],
    "/quarantine/{id}/dismiss": [{ dismissedAt: expect.any(String) }, other],
    "/quarantine": [{ items: [] }],
    "/messages/{id}": [{ text: expect.stringContaining("DOMAINREN|forged") }, held],
    "/mailboxes": [{ items: [] }],
    "/events": [{ items: [{ type: "payment.cancelled" }] }, "", "?type=payment.cancelled"],
    "/check": [{ status: "unknown" }, "", "?domain=a.cz"],
  };
  const { paths } = (await send("/api/v1/openapi.json")).body;
  expect(Object.keys(paths).sort()).toEqual(
    Object.keys(calls)
      .map((path) => `/api/v1${path}`)
      .sort(),
  );
  expect(paths["/api/v1/check"].get.parameters).toMatchObject([
    { name: "domain", required: true },
    { schema: { enum: ["en", "pt"] } },
    { required: false },
  ]);

  for (const [path, [expected, id = "", query = "", body]] of Object.entries(calls)) {
    const { method, response } = ROUTES.find((route) => route.path === path);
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
