import { formatEndpoint } from "../../config/endpoint.js";
import { isShortToken, SHORT_TOKEN } from "../../config/settings.js";
import type { HttpSettings } from "../../config/types.js";
import { send } from "../../runtime/http.js";
import { type Diagnosis, ok, warning } from "./diagnosis.js";
import { checkListenable } from "./ports.js";

/** The health routes say whose they are. */
async function isDomainpostAt({ host, port }: HttpSettings): Promise<boolean> {
  const own = host === "0.0.0.0" ? "127.0.0.1" : host === "::" ? "::1" : host;
  const answer = await send(`http://${formatEndpoint({ host: own, port })}/healthz`, {
    timeoutMs: 3000,
    isDirect: true,
  }).catch(() => null);
  return answer?.headers.get("server") === "Domainpost";
}

export async function* checkHttp(http: HttpSettings): AsyncGenerator<Diagnosis> {
  const fault = await checkListenable(http);
  if (!fault) yield ok("http", "HTTP_LISTEN is free.");
  else if (await isDomainpostAt(http)) yield ok("http", "Domainpost is running at HTTP_LISTEN.");
  else yield warning("http", `${fault}. Another program has the address, so change HTTP_LISTEN.`);
  if (isShortToken(http.token)) yield warning("http", SHORT_TOKEN);
}
