import { chromium } from "playwright-core";
import { closeLater } from "./cleanup.js";
import { findProgram } from "./programs.js";

let shared: ReturnType<typeof chromium.launch> | undefined;

/** A page in the system's Chromium. `complaints` gathers script errors, CSP violations and dialogs. */
export async function openPage(options = {}) {
  const args = [
    "--disable-quic",
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--disable-features=SpareRendererForSitePerProcess",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ];
  shared ??= chromium.launch({ executablePath: findProgram("chromium"), args });
  const context = await (await shared).newContext(options);
  closeLater(() => context.close());
  // A benchmark must end. Under Vitest the browser ends with its worker, whose pipe it reads.
  if (!process.env.VITEST)
    closeLater(async () => (await shared)?.close().finally(() => (shared = undefined)));
  const page = await context.newPage();
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("dialog", (dialog) => complaints.push(dialog.message()) && dialog.dismiss());
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  return { page, complaints };
}
