import type { HttpProxy } from "../runtime/proxy.js";
import type { SettingsReader } from "./environment.js";
import { text, url } from "./values.js";

/** Other programs read NO_PROXY too, so nothing in it is a fault. */
export function readProxy(reader: SettingsReader): HttpProxy | undefined {
  const address = reader.secret("PROXY_URL", url(["http", "https"], "http://user:password@proxy:3128"));
  const skipped = reader.read("NO_PROXY", text) ?? "";
  return address
    ? {
        url: address,
        skippedFor: skipped
          .toLowerCase()
          .split(/[,;\s]+/)
          .filter(Boolean),
      }
    : undefined;
}
