import { hash } from "node:crypto";
import { onAbort, sleep } from "../runtime/waiting.js";
import {
  markPostponed,
  markRefused,
  markSent,
  markUnsent,
  nextMessage,
  nextPast,
  type Waiting,
} from "../store/alerts/messages.js";
import type { Pool } from "../store/connection/postgres.js";
import { rateLimited, ServerPaused } from "../store/connection/rate-limit.js";
import type { Channel, Failure } from "./channels/channel.js";
import type { Message } from "./message.js";

/** The last one repeats for as long as it takes. */
const RETRY_SECONDS = [2, 5, 10, 20, 30, 60, 120, 300];
/** A channel that asks for no pause is not left alone for longer, since a new message may be one that it takes. */
const LONGEST_PAUSE_STEP = 3;
/** Slack takes one message a second. */
const BETWEEN_MESSAGES_MS = 1000;

interface Attempt {
  readonly failure: Failure | null;
  readonly pauseMs: number;
}

/** A mail that is on its way when the service stops gets this long to be confirmed. */
const GRACE_MS = 15_000;

async function sendWithTimeout(
  channel: Channel,
  message: Message,
  signal: AbortSignal,
): Promise<Failure | null> {
  const giveUp = new AbortController();
  const stopListening = onAbort(signal, () => setTimeout(() => giveUp.abort(), GRACE_MS).unref());
  return channel.send(message, giveUp.signal).finally(stopListening);
}

async function attempt(
  pool: Pool,
  channel: Channel,
  waiting: Waiting<Message>,
  signal: AbortSignal,
): Promise<Attempt> {
  const failure = await sendWithTimeout(channel, waiting.message, signal);
  if (failure === null || failure.stillOwedTo) {
    const seconds = RETRY_SECONDS[Math.min(waiting.attempts, RETRY_SECONDS.length) - 1] ?? 0;
    await (failure?.stillOwedTo?.length
      ? markPostponed(pool, waiting.id, failure.error, failure.stillOwedTo, seconds)
      : markSent(pool, waiting.id));
    return { failure, pauseMs: BETWEEN_MESSAGES_MS };
  }
  const { error, isRefused = false, retryAfterSeconds = 0 } = failure;
  await markUnsent(pool, waiting.id, error, isRefused);
  // A message that is refused for good must not keep urgent ones waiting.
  const step = Math.min(waiting.attempts, isRefused ? 2 : LONGEST_PAUSE_STEP);
  return { failure, pauseMs: Math.max(retryAfterSeconds, RETRY_SECONDS[step] ?? 0) * 1000 };
}

/** Messages go in order. But one that fails may be failing alone, so the newest gets one try past it. */
async function sendNext(pool: Pool, channel: Channel, signal: AbortSignal): Promise<Attempt> {
  const next = await nextMessage<Message>(pool, channel.name);
  if (!next) return { failure: null, pauseMs: 0 };
  const outcome = await attempt(pool, channel, next, signal);
  const { failure } = outcome;
  const mayFailAlone = failure && !failure.retryAfterSeconds && (failure.isRefused || next.attempts > 0);
  const newest = mayFailAlone && (await nextPast(pool, channel.name, next));
  if (!newest) return outcome;
  await sleep(BETWEEN_MESSAGES_MS, signal);
  if (signal.aborted) return outcome;
  const past = await attempt(pool, channel, newest, signal);
  if (!past.failure) await markRefused(pool, next.id);
  return { failure, pauseMs: Math.max(past.pauseMs, past.failure ? outcome.pauseMs : 0) };
}

/**
 * Sends what waits for a channel, up to the first failure, which it returns. Instances take turns, so a message
 * goes twice only if one of them dies between sending it and recording that.
 */
export async function deliver(pool: Pool, channel: Channel, signal: AbortSignal): Promise<Failure | null> {
  const pace = {
    server: `channel ${channel.name}${channel.login ? ` ${hash("sha256", channel.login).slice(0, 4)}` : ""}`,
    pauseMs: (attempt?: Attempt) => attempt?.pauseMs ?? 0,
    patienceMs: 0,
    signal,
  };
  try {
    while (await nextMessage(pool, channel.name)) {
      const { failure } = await rateLimited(pool, pace, () => sendNext(pool, channel, signal));
      if (failure) return failure;
    }
    return null;
  } catch (error) {
    if (!(error instanceof ServerPaused)) throw error;
    return {
      error: `It has failed, and is next tried in ${error.seconds} s.`,
      retryAfterSeconds: error.seconds,
    };
  }
}
