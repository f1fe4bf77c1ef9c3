import { readFileSync } from "node:fs";
import { deserialize } from "node:v8";

const mails = deserialize(readFileSync(process.argv[2]));
const before = process.cpuUsage();
const { readMail } = await import("../dist/mail/read-mail.js");
const { DEFAULT_POLICY: policy } = await import("../dist/protocol/mail-policy.js");
for (const raw of mails) {
  const { status } = await readMail({ raw, size: raw.length, arrivedAt: null }, { policy });
  if (status !== "accepted") throw new Error(`A mail was ${status}.`);
}
const { user, system } = process.cpuUsage(before);
console.log((user + system) / 1e6);
