// node --test examples/shop/shop.test.mjs
import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, beforeEach, test } from "node:test";
import { createClient } from "domainpost/client";
import { startSandbox } from "domainpost/testing";
import { openShop } from "./shop.mjs";

const box = await startSandbox();
const client = createClient(box);
const folder = mkdtempSync(join(tmpdir(), "shop-"));
const file = join(folder, "orders.json");

beforeEach(async () => {
  rmSync(file, { force: true });
  await box.reset();
});
after(async () => {
  rmSync(folder, { recursive: true });
  await box.close();
});

async function nextNews(shop) {
  for await (const news of shop.closeOrders()) return news;
}

test("an order is done once the registry says so, and not while it is billed or pending", async () => {
  const shop = openShop(client, file);
  await shop.placeOrder("OBJ-1", "DOMAINREG", "priklad.cz");
  await box.registrar.bill("OBJ-1");
  await box.registrar.answer("OBJ-1", 1001);
  await box.registrar.answer("OBJ-1", 1000);
  assert.equal(await nextNews(shop), "OBJ-1 is done");
});

test("an order that is refused in prose becomes late", async () => {
  const shop = openShop(client, file);
  await shop.placeOrder("OBJ-1", "DOMAINREG", "priklad.cz");
  await box.registrar.refuse("OBJ-1");
  await box.timeOut("OBJ-1");
  assert.equal(await nextNews(shop), "OBJ-1 is late");
});

test("a shop that restarts closes no order twice", async () => {
  const shop = openShop(client, file);
  await shop.placeOrder("OBJ-1", "DOMAINREG", "taken.cz");
  await shop.placeOrder("OBJ-2", "DOMAINREG", "free.cz");
  await box.registrar.answer("OBJ-1", 2302);
  await box.registrar.answer("OBJ-2", 1000);
  assert.equal(await nextNews(shop), "OBJ-1 is refused");
  assert.equal(await nextNews(openShop(client, file)), "OBJ-2 is done");
});
