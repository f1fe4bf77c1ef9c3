import { describeError, errorCode, UsageError } from "../runtime/errors.js";
import { MAX_SETTINGS_BYTES, readWhole } from "../runtime/read-whole.js";
import { withoutByteOrderMark } from "../text/charset.js";
import { parseDotEnv, parseDotEnvValue } from "./dotenv.js";
import type { Environment } from "./types.js";
import type { Kind } from "./values.js";

function readText(path: string): string {
  return withoutByteOrderMark(readWhole(path, MAX_SETTINGS_BYTES)).toString().replaceAll("\r\n", "\n");
}

function readDotEnv(): Environment {
  try {
    return parseDotEnv(readText(".env"));
  } catch (error) {
    if (errorCode(error) === "ENOENT") return {};
    throw new UsageError(`The .env file cannot be read: ${describeError(error)}`);
  }
}

/** The process's environment, over the `.env` file of the working folder. */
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
