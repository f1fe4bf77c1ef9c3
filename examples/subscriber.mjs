// Reacts to bills and to finished requests. It reads the same settings as the service.
import { subscribe } from "domainpost";

const subscription = await subscribe(
  { name: "example", types: ["payment.requested", "payment.updated", "process.succeeded"] },
  ({ type, data }) => {
    // A notification can come twice. Where that matters, keep its id and skip one already seen.
    if (type === "process.succeeded") {
      if (!data.subprocess) console.log(`${data.operation} of ${data.object} is done`);
    } else if (data.payable) console.log(`Pay ${data.amountDue} ${data.currency} by ${data.payBy}`);
    else console.log(`Do not pay ${data.variableSymbol}`);
  },
);

console.log("Subscribed");
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => subscription.close());
