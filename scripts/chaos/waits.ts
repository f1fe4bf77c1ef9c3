/** Checks that whenever mail has waited for too long, a person was told. The waits are measured from outside. */
import { ok } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import type { Stack } from "../../test/support/stack.js";

export const ALERT_SECONDS = 10;
/** The rest is for gathering, for the jobs' turns, and for a Postgres or an instance that is starting again. */
export const TOLD_WITHIN_SECONDS = ALERT_SECONDS + 25;

export function watchWaits({ sql, stored }: Stack) {
  const waiting: { since: number; until: number }[] = [];
  const waits: { since: number; end: number }[] = [];
  let isOver = false;
  const watching = (async () => {
    while (!isOver) {
      await sleep(500);
      const count = await stored().catch(() => 0);
      while (waiting[0] && waiting[0].until <= count)
        waits.push({ since: waiting.shift().since, end: Date.now() });
      // Stands in for the six hours in which an outage that comes back does not ring again.
      await sql("DELETE FROM domainpost.alerts_told WHERE kind = 'mailbox' AND ended_at IS NOT NULL").catch(
        () => {},
      );
    }
  })();

  /** Returns how many waits were that long. People know of an outage from its message until that of its end. */
  async function check(): Promise<number> {
    isOver = true;
    await watching;
    const made = await sql(
      "SELECT at, message::text AS text FROM public.made WHERE channel = 'slack' ORDER BY at",
    );
    const news = made.flatMap(({ at, text }) =>
      text.includes("/INBOX") ? { at: Date.parse(at), isDown: text.includes("can go unnoticed") } : [],
    );
    const long = waits.filter(({ since, end }) => end - since > TOLD_WITHIN_SECONDS * 1000);
    for (const { since, end } of long)
      ok(
        news.findLast(({ at }) => at <= since)?.isDown ||
          news.some(({ at, isDown }) => isDown && at > since && at <= since + TOLD_WITHIN_SECONDS * 1000),
        `Mail waited for ${Math.round((end - since) / 1000)} s from ${new Date(since).toISOString()}, and nobody was told in time: ${JSON.stringify(news.map(({ at, isDown }) => [Math.round((at - since) / 1000), isDown]))}`,
      );
    return long.length;
  }

  /** To be called with the number of distinct mails that have been delivered. */
  return { delivered: (count: number) => waiting.push({ since: Date.now(), until: count }), check };
}
