import { randomInt } from "node:crypto";
import { createSocket, type Socket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { isIP } from "node:net";
import { toDomain } from "../../protocol/domain-name.js";
import { describeError, UsageError } from "../../runtime/errors.js";
import { sleep, withTimeout } from "../../runtime/waiting.js";
import { type ClientState, loadClientState, saveClientState } from "./client-state.js";
import { decodeReply, type Reply } from "./decode-reply.js";
import { encodeQuery } from "./query.js";
import type { IsavailAnswer, IsavailLanguage, IsavailQuery, IsavailVersion } from "./types.js";

export interface IsavailClientOptions {
  readonly host: string;
  /** The default is 43. */
  readonly port?: number;
  /** The least time between two packets. The default is 2,000. */
  readonly intervalMs?: number;
  /** How long to wait before sending a packet again. The default is 1,500. */
  readonly timeoutMs?: number;
  /** By default 2, or 1 with a server that turns out to refuse 2. */
  readonly version?: IsavailVersion | undefined;
  /** Where the cookie is kept between runs. */
  readonly cookieFile?: string;
}

export interface IsavailCheckOptions {
  readonly language?: IsavailLanguage | undefined;
  readonly suggest?: boolean | undefined;
  /** The address of your own client. The server must know you as a proxy. */
  readonly proxiedFor?: string | undefined;
}

/** For each name: how many packets may go unanswered, be met with a new cookie, or with status 8. */
const MAX_LOSSES = 3;
const MAX_COOKIES = 3;
const MAX_ERRORS = 2;
const MAX_SLOWDOWN = 16;
const LEAST_BACKOFF_MS = 250;

/** Asks an ISAVAIL server, one name at a time, however many calls are made at once. */
export class IsavailClient {
  readonly #options: IsavailClientOptions;
  readonly #memory: ClientState;
  #version: IsavailVersion | undefined;
  #slowdown = 1;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(options: IsavailClientOptions) {
    this.#options = options;
    this.#memory = loadClientState(options.cookieFile);
    this.#version = options.version;
  }

  /** A timeout, a rate limit or a network fault gives the status `unknown` with the reason. */
  async check(
    name: string,
    { language = "en", suggest = false, proxiedFor }: IsavailCheckOptions = {},
  ): Promise<IsavailAnswer> {
    if (proxiedFor !== undefined && isIP(proxiedFor) === 0)
      throw new UsageError("The proxied client must be given as an IP address.");
    const domain = toDomain(name);
    if (domain === null) return { status: "invalid", reason: "This is not a domain name." };
    const answer = this.#turn
      .then(() => this.#negotiate({ domain, language, suggest, proxiedFor }))
      .catch(
        (error: unknown): IsavailAnswer => ({
          status: "unknown",
          reason: `${this.#options.host} cannot be reached: ${describeError(error)}`,
        }),
      );
    this.#turn = answer;
    return answer;
  }

  /** Version 2 is the live service's and is not in the specification, so a server may call it invalid. */
  async #negotiate(query: Omit<IsavailQuery, "version">): Promise<IsavailAnswer> {
    let answer: IsavailAnswer = { status: "invalid", reason: null };
    for (const version of this.#version === undefined ? ([2, 1] as const) : [this.#version]) {
      answer = await this.#ask({ ...query, version });
      if (answer.status === "invalid") continue;
      if (answer.status !== "unknown") this.#version = version;
      break;
    }
    return answer;
  }

  async #ask(query: IsavailQuery): Promise<IsavailAnswer> {
    const { host, port = 43, cookieFile } = this.#options;
    const addresses = await withTimeout(lookup(host, { all: true }), 10_000, "DNS");
    // One family throughout, since the cookie is bound to our address.
    const { address, family } = addresses.find((candidate) => candidate.family === 4) ??
      addresses[0] ?? { address: host, family: 4 };
    // A connected socket hears only the server, and a new one hears nothing meant for an earlier query.
    const socket = createSocket(family === 6 ? "udp6" : "udp4").on("error", () => {});
    try {
      socket.connect(port, address);
      await once(socket, "connect");
      return await this.#converse(socket, query);
    } finally {
      socket.close();
      if (cookieFile) saveClientState(cookieFile, this.#memory);
    }
  }

  async #converse(socket: Socket, query: IsavailQuery): Promise<IsavailAnswer> {
    const unknown = (reason: string): IsavailAnswer => ({ status: "unknown", reason });
    const newId = (): string => String(randomInt(1, 2 ** 31));
    const seen = { losses: 0, cookies: 0, errors: 0 };
    for (let id = newId(); ; ) {
      const reply = await this.#exchange(socket, query, id);
      if (reply === null) {
        if (++seen.losses === MAX_LOSSES)
          return unknown(`Timed out: ${this.#options.host} answered none of ${MAX_LOSSES} packets.`);
        continue;
      }
      id = newId();
      if (reply.kind === "cookie") {
        this.#memory.cookie = reply.cookie;
        if (++seen.cookies === MAX_COOKIES) return unknown("The server keeps refusing its own cookies.");
      } else if (reply.kind === "error") {
        this.#slowdown = Math.min(MAX_SLOWDOWN, this.#slowdown * 2);
        if (++seen.errors === MAX_ERRORS) return unknown(reply.message);
      } else {
        this.#slowdown = Math.max(1, this.#slowdown / 2);
        // A server that cannot read the query, or whose answer we cannot, may name nothing.
        const namesNothing = reply.names.length === 0 && ["invalid", "unknown"].includes(reply.answer.status);
        const isOfAnother = !namesNothing && !reply.names.includes(query.domain);
        return isOfAnother ? unknown("The server answered about another name.") : reply.answer;
      }
    }
  }

  /** Sends one packet when its time has come. Null if nothing that belongs to it comes back. */
  async #exchange(socket: Socket, query: IsavailQuery, id: string): Promise<Reply | null> {
    const { intervalMs = 2000, timeoutMs = 1500 } = this.#options;
    const gapMs = this.#slowdown === 1 ? intervalMs : Math.max(intervalMs, LEAST_BACKOFF_MS) * this.#slowdown;
    await sleep(Math.min(gapMs, Math.max(0, this.#memory.sentAt + gapMs + 1 - Date.now())));
    return new Promise((resolve, reject) => {
      function finish(outcome: Reply | Error | null): void {
        clearTimeout(timer);
        socket.off("message", onPacket).off("error", finish);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      }
      function onPacket(packet: Buffer): void {
        const reply = decodeReply(packet);
        if (reply && (reply.kind === "error" || reply.id === id)) finish(reply);
      }
      const timer = setTimeout(finish, timeoutMs, null);
      socket.on("message", onPacket).on("error", finish);
      socket.send(encodeQuery(query, this.#memory.cookie, id), (error) => error && finish(error));
      this.#memory.sentAt = Date.now();
    });
  }
}
