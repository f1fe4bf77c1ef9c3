import { expect, test } from "vitest";
import { parseLines } from "../../src/index.js";

const read = (link: string) =>
  parseLines(`DOMAINREN|a.cz|1|302.50|1.3.2026\nONLINE|https://secure-web.cisco.com/${link}`);

test("Cisco's link has its target at the end of its path, and that target is checked", () => {
  const target = "https://www.domainmaster.cz/pay?vs=1&x=%2F";
  expect(read(`1aB-c_d/${encodeURIComponent(target)}`).events).toMatchObject([{ paymentUrl: target }]);
  expect(read(`1aB/${encodeURIComponent("https://example.org/pay")}`).problems).toMatchObject([
    { code: "untrusted_payment_url" },
  ]);
  expect(read("1aB")).toMatchObject({ events: [{ paymentUrl: null }], warnings: [{ code: "link_hidden" }] });
});
