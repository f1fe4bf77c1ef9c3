import { Validator } from "@seriousme/openapi-schema-validator";
import { OpenAPIClientAxios } from "openapi-client-axios";
import { expect, test } from "vitest";
import { bills } from "../support/mails.js";
import { startWeb } from "../support/web.js";

test("the OpenAPI document is valid, and a client that is generated from it can call the service", async () => {
  const { send, origin } = await startWeb(bills(1));
  const { body: definition } = await send("/api/v1/openapi.json");
  expect(await new Validator().validate(structuredClone(definition))).toEqual({ valid: true });
  const ids = Object.values(definition.paths).flatMap((path) =>
    Object.values(path).map(({ operationId }) => operationId),
  );
  expect(ids.filter((id, index) => ids.indexOf(id) !== index)).toEqual([]);
  expect(Object.keys(definition.paths).join()).not.toContain("sandbox");
  const isRequired = (path: string, method = "post") =>
    definition.paths[`/api/v1${path}`][method].requestBody.required;
  expect([
    isRequired("/tracked/{reference}", "put"),
    isRequired("/erase"),
    isRequired("/payments/{id}/mark-paid"),
  ]).toEqual([true, true, false]);

  const baseURL = new URL(definition.servers[0].url, origin).href;
  const client = await new OpenAPIClientAxios({
    definition,
    axiosConfigDefaults: { baseURL, proxy: false },
  }).init();
  await client.putTrackedReference({ reference: "X-77/A" }, { operation: "DOMAINREN", object: "d1.cz" });
  expect((await client.getTrackedReference({ reference: "X-77/A" })).data.status).toBe("billed");
  expect((await client.postPaymentsIdMarkPaid({ id: "1" })).data.status).toBe("paid");
  expect((await client.getPayments({ limit: 1 })).data.items).toHaveLength(1);
  await expect(client.getPaymentsId({ id: "none" })).rejects.toMatchObject({ response: { status: 404 } });
});
