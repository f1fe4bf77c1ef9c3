/** Only `domainpost sandbox` has these routes. */

import { z } from "zod";
import { amount, name as reference } from "../../app/action.js";
import type { SandboxRegistrar } from "../../app/sandbox.js";
import { type ApiRoute, post } from "../route.js";
import { tracked as response } from "../schemas.js";

export const sandboxRoutes = (registrar: SandboxRegistrar): ApiRoute[] => [
  post("/sandbox/answer", {
    summary: "Have the registrar report on a tracked request, with any result code",
    body: z.strictObject({ reference, code: z.int().min(1000).max(2999) }),
    response,
    answer: ({ body }) => registrar.answer(body.reference, body.code),
  }),
  post("/sandbox/bill", {
    summary: "Have the registrar send its bill",
    body: z.strictObject({ reference, amount: amount.default("302.50") }),
    response,
    answer: ({ body }) => registrar.bill(body.reference, body.amount),
  }),
  post("/sandbox/refuse", {
    summary: "Have the registrar refuse it in prose",
    body: z.strictObject({ reference }),
    response,
    answer: ({ body }) => registrar.refuse(body.reference),
  }),
  post("/sandbox/time-out", {
    summary: "Make it overdue now",
    body: z.strictObject({ reference }),
    response,
    answer: ({ body }) => registrar.timeOut(body.reference),
  }),
  post("/sandbox/reset", {
    summary: "Forget all requests, mail and notifications",
    response: z.object({}),
    answer: () => registrar.reset().then(() => ({})),
  }),
];
