import { createRequire } from "node:module";

type LogLine = (fields: object, message: string) => void;

/** The part of pino's interface that the service uses. */
export interface Logger {
  readonly debug: LogLine;
  readonly info: LogLine;
  readonly warn: LogLine;
  readonly error: LogLine;
}

export const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** JSON lines on standard error, or readable ones if that is a terminal. */
export function openLog(level: LogLevel): Logger {
  const load = createRequire(import.meta.url);
  const { pino, destination, stdTimeFunctions } = load("pino") as typeof import("pino");
  const stream = process.stderr.isTTY
    ? (load("pino-pretty") as typeof import("pino-pretty")).build({
        destination: 2,
        sync: true,
        ignore: "pid,hostname",
        singleLine: true,
      })
    : destination({ dest: 2, sync: true });
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, timestamp: stdTimeFunctions.isoTime, formatters }, stream);
}

/** For a command, which seldom logs anything and need not load pino. */
export function createLogger(level: LogLevel): Logger {
  let log: Logger | undefined;
  const lineAt =
    (name: keyof Logger): LogLine =>
    (fields, message) => {
      if (LOG_LEVELS.indexOf(name) < LOG_LEVELS.indexOf(level)) return;
      log ??= openLog(level);
      log[name](fields, message);
    };
  return { debug: lineAt("debug"), info: lineAt("info"), warn: lineAt("warn"), error: lineAt("error") };
}
