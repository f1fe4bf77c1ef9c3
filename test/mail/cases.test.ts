import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseMail } from "../../src/index.js";

const read = (name: string) => readFileSync(new URL(`cases/${name}`, import.meta.url));

test.each(Object.entries(JSON.parse(read("expected.json").toString())))(
  "%s gives its expected result",
  async (name, { problem, ...expected }) => {
    const parsed = await parseMail(read(name), { trustedForwarders: ["jana@example.cz"] });
    expect(parsed).toMatchObject(expected);
    expect(parsed.problems.map(({ code }) => code)).toEqual(problem ? [problem] : []);
  },
);

const relayed = (name: string) => readFileSync(new URL(`relayed-cases/${name}`, import.meta.url));

test.each(Object.entries(JSON.parse(relayed("expected.json").toString())))(
  "relayed %s gives its expected result",
  async (name, { problem, env = {}, status, events }) => {
    const parsed = await parseMail(relayed(name), {
      trustedForwarders: ["jana@example.cz"],
      senderAuth: env.SENDER_AUTH,
      authServerIds: env.AUTH_SERVER_ID && [env.AUTH_SERVER_ID],
    });
    expect(parsed).toMatchObject({ status, events });
    if (problem) expect(parsed.problems).toContainEqual(expect.objectContaining({ code: problem }));
  },
);

const trust = (name: string) => readFileSync(new URL(`trust-cases/${name}`, import.meta.url));

test.each(Object.entries(JSON.parse(trust("expected.json").toString())))(
  "%s is believed as far as it should be",
  async (name, { env = {}, ...expected }) => {
    expect(
      await parseMail(trust(name), {
        authServerIds: env.AUTH_SERVER_ID?.split(","),
        authVerdictBelow: env.AUTH_VERDICT_BELOW?.split(","),
      }),
    ).toMatchObject(expected);
  },
);
