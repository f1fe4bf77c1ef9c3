// Runs the shop against the service at DOMAINPOST_URL, with DOMAINPOST_TOKEN. It keeps its orders in orders.json,
// and takes new ones on standard input, one a line:
//   OBJ-1042 DOMAINREG priklad.cz
import { createInterface } from "node:readline";
import { createClient } from "domainpost/client";
import { openShop } from "./shop.mjs";

const client = createClient({ url: process.env.DOMAINPOST_URL, token: process.env.DOMAINPOST_TOKEN });
const shop = openShop(client, "orders.json");

createInterface({ input: process.stdin }).on("line", (line) => {
  const [reference, operation, object] = line.trim().split(/\s+/);
  shop.placeOrder(reference, operation, object).then(
    () => console.log(`Send ${operation} ${object} with the subject "Order ${reference}"`),
    ({ message }) => console.error(message),
  );
});

for await (const news of shop.closeOrders()) console.log(news);
