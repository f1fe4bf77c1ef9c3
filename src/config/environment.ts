import { dirname, resolve } from "node:path";
import { describeError, errorCode, UsageError } from "../runtime/errors.js";
import { MAX_SETTINGS_BYTES, readFileWithLimit } from "../runtime/read-with-limit.js";
import { withoutByteOrderMark } from "../text/charset.js";
import { parseDotEnv, parseDotEnvValue } from "./dotenv.js";
import type { Environment } from "./types.js";
import type { Kind } from "./values.js";

function readText(path: string): string {
  return withoutByteOrderMark(readFileWithLimit(path, MAX_SETTINGS_BYTES))
    .toString()
    .replaceAll("\r\n", "\n");
}

export const settingsFile = (): string => process.env.ENV_FILE || ".env";

/** A file that serves commands in any folder must mean the same paths in each. */
function withPathsFrom(folder: string, settings: Record<string, string>): Environment {
  const isRelative = (name: string, value: string): boolean =>
    /^DATA_DIR$|_FILE$/.test(name) && /^[^~]/.test(value);
  return Object.fromEntries(
    Object.entries(settings).map(([name, value]) => [
      name,
      isRelative(name, value) ? resolve(folder, value) : value,
    ]),
  );
}

function readDotEnv(): Environment {
  const named = process.env.ENV_FILE;
  try {
    const settings = parseDotEnv(readText(settingsFile()));
    return named ? withPathsFrom(dirname(named), settings) : settings;
  } catch (error) {
    if (errorCode(error) === "ENOENT" && !named) return {};
    throw new UsageError(`${named ? "ENV_FILE" : "The .env file"} cannot be read: ${describeError(error)}`);
  }
}

/** The process's environment, over the file in ENV_FILE or else the working folder's `.env`. */
export function readEnvironment(): Environment {
  // Compose passes `.env` on as it stands, quotes and comments too, since otherwise it would expand "$".
  const given = process.env.ENV_FILE_RAW
    ? Object.fromEntries(
        Object.entries(process.env).map(([name, text = ""]) => [name, parseDotEnvValue(text)]),
      )
    : process.env;
  return { ...readDotEnv(), ...given };
}

/** Reads settings one by one and collects every fault, so that all can be reported at once. */
export class SettingsReader {
  readonly faults: string[] = [];
  readonly #env: Environment;

  constructor(env: Environment) {
    this.#env = env;
  }

  get names(): string[] {
    return Object.keys(this.#env).filter((name) => this.#env[name]);
  }

  /** Whether the setting is given at all, well or badly. */
  has(name: string): boolean {
    return Boolean(this.#env[name] || this.#env[`${name}_FILE`]);
  }

  /** Faults never repeat the value, which may be a secret. */
  fault(name: string, message: string): undefined {
    this.faults.push(`${name} ${message}`);
    return undefined;
  }

  read<Value>(name: string, kind: Kind<Value>): Value | undefined {
    return this.#check(name, this.#env[name]?.trim(), kind);
  }

  /** Like `read`, but the value may also stand in the file that `<name>_FILE` names. */
  secret<Value>(name: string, kind: Kind<Value>): Value | undefined {
    const path = this.#env[`${name}_FILE`];
    if (!path) return this.#check(name, this.#env[name], kind);
    if (this.#env[name]) return this.fault(name, `and ${name}_FILE are both set. Keep one.`);
    try {
      const text = readText(path).replace(/(?<!\n)\n+$/, "");
      return text ? this.#check(name, text, kind) : this.fault(`${name}_FILE`, "names an empty file.");
    } catch (error) {
      return this.fault(`${name}_FILE`, `names a file that cannot be read (${errorCode(error)}).`);
    }
  }

  #check<Value>(name: string, text: string | undefined, kind: Kind<Value>): Value | undefined {
    if (!text) return undefined;
    return kind.read(text) ?? this.fault(name, kind.fault);
  }
}
