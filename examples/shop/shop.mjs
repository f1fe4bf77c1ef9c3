// A shop's whole side of ordering domains. It takes orders on standard input, one a line:
//   OBJ-1042 DOMAINREG priklad.cz
// It reads the same settings as the service, and keeps its orders in orders.json.
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { explainCode, subscribe, track } from "domainpost";

const orders = new Map(existsSync("orders.json") ? JSON.parse(readFileSync("orders.json", "utf8")) : []);

function save(reference, order) {
  orders.set(reference, order);
  writeFileSync("orders.json.new", JSON.stringify([...orders]));
  renameSync("orders.json.new", "orders.json");
}

async function placeOrder(reference, operation, object) {
  if (!orders.has(reference)) save(reference, { state: "open", version: 0 });
  await track({ reference, operation, object });
  // Here a real shop mails its request to the registrar. The subject must hold the reference.
  console.log(`Send ${operation} ${object} with the subject "Order ${reference}"`);
}

const STATES = { "tracked.succeeded": "done", "tracked.failed": "refused", "tracked.overdue": "late" };

function closeOrder({ type, version, test, data: { reference, code } }) {
  if (test) return console.log(`A test of ${type} has arrived`);
  // A notification can come twice, or behind a newer one.
  if (version <= (orders.get(reference)?.version ?? Infinity)) return;
  save(reference, { state: STATES[type], version });
  console.log(`${reference} is ${STATES[type]}${code ? `: ${explainCode(code).meaning}` : ""}`);
}

const subscription = await subscribe({ name: "shop", types: Object.keys(STATES) }, closeOrder);
console.log("The shop is open");

const input = createInterface({ input: process.stdin });
for (const signal of ["SIGINT", "SIGTERM"])
  process.once(signal, () => subscription.close().then(() => process.exit()));
for await (const line of input)
  await placeOrder(...line.trim().split(/\s+/)).catch(({ message }) => console.error(message));
