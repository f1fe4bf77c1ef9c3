import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { freePort } from "../../src/store/embedded/free-port.js";
import { openPage } from "../support/browser.js";
import { tempDir } from "../support/cleanup.js";
import { ROOT } from "../support/cli.js";
import { bill, FORGED, report } from "../support/mails.js";
import { isListening, start, until } from "../support/processes.js";
import { findProgram, lacks } from "../support/programs.js";
import { startWeb } from "../support/web.js";

/** nginx with the very lines that the manual gives. */
async function startNginx(port: number, upstream: string) {
  const [, location] = /```nginx\n(.*?)```/s.exec(readFileSync(`${ROOT}docs/http.md`, "utf8"));
  const dir = tempDir(0o777);
  const paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((name) => `${name}_temp_path ${dir}/${name};`)
    .join(" ");
  const server = `server { listen 127.0.0.1:${port}; ${location.replace("http://127.0.0.1:8043", upstream)} }`;
  writeFileSync(
    join(dir, "nginx.conf"),
    `daemon off; pid ${dir}/pid; events {} http { access_log off; ${paths} ${server} }`,
  );
  start(findProgram("nginx"), ["-e", "stderr", "-c", join(dir, "nginx.conf")]);
  await until(() => isListening(port), "nginx", 20_000);
}

describe.skipIf(lacks("chromium", "nginx"))("behind a proxy, under a sub-path", () => {
  test.each([
    ["that the proxy passes on", ""],
    ["that the proxy takes off", "/"],
  ])("%s, every link, form, redirect and asset works, in the browser's Czech", async (_, ending) => {
    const port = await freePort();
    const base = `http://127.0.0.1:${port}/domainpost`;
    const mails = [
      bill("a.cz", 1, { amount: "1210.00" }),
      bill("b.cz", 2),
      bill("c.cz", 3, { headers: FORGED }),
      report("d.cz", 2304),
    ];
    const { origin } = await startWeb(mails, { PUBLIC_URL: base, HTTP_TOKEN: "sesame" });
    await startNginx(port, origin + ending);
    const { page, complaints } = await openPage({ locale: "cs-CZ" });
    await page.goto(`${base}/domains`);
    await page.getByLabel("Přístupový token").fill("sesame");
    await page.getByRole("button", { name: "Přihlásit" }).click();
    await page.waitForURL(`${base}/domains`);
    complaints.length = 0;

    const seen = new Set([`${base}/`]);
    for (const url of seen) {
      if (/\.(?:csv|ics)/.test(url)) expect((await page.request.get(url)).status(), url).toBe(200);
      if (/\.(?:csv|ics)|month=|sort=|language/.test(url)) continue;
      expect((await page.goto(url)).status(), url).toBe(200);
      const targets = await page.evaluate(
        "[...document.querySelectorAll('[href^=\"/\"], [src], form, [formaction]')].map((at) => [at.localName, at.href ?? at.src ?? at.formAction ?? new URL(at.getAttribute('action'), location).href])",
      );
      expect(
        targets.filter(([, target]) => !target.startsWith(`${base}/`)),
        url,
      ).toEqual([]);
      for (const [, target] of targets.filter(([tag]) => tag === "a")) seen.add(target);
    }
    expect(seen.size).toBeGreaterThan(25);

    await page.goto(base);
    expect(await page.locator("main").innerText()).toMatch(
      /1 ohrožená doména.*1 zadržená zpráva.*2 výzvy k zaplacení.*1\s210,00 Kč/s,
    );
    await page.goto(`${base}/payments/1`);
    await page.getByRole("button", { name: "Označit jako zaplacenou" }).click();
    await page.getByText("Označeno jako zaplacené").waitFor();
    await page.getByRole("button", { name: "Odhlásit" }).click();
    await page.waitForURL(`${base}/sign-in`);
    expect(complaints).toEqual([]);
  });
});

test("PUBLIC_URL admits its own host and origin, and no other", async () => {
  const { send } = await startWeb([bill("a.cz", 1)], {
    PUBLIC_URL: "https://example.cz/domainpost",
    UI_LANGUAGE: "en",
  });
  const post = async (headers) =>
    (await send("/domainpost/domains/a.cz/keep", { method: "POST", headers })).status;
  expect([
    await post({ host: "example.cz", origin: "https://example.cz" }),
    await post({ origin: "https://example.cz", "sec-fetch-site": "same-origin" }),
    await post({ host: "example.cz", origin: "https://evil.example" }),
    await post({ host: "example.cz", origin: "https://example.cz", "sec-fetch-site": "cross-site" }),
    await post({ host: "evil.example", origin: "https://evil.example" }),
  ]).toEqual([303, 303, 403, 403, 403]);
  expect((await send("/domainpost/", { headers: { "accept-language": "cs" } })).body).toContain(
    "What needs me today",
  );
});
