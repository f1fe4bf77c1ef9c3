import { Command as Commander, InvalidArgumentError, Option } from "commander";
import { wholeNumber } from "./arguments.js";

/** Commander's command, with the kinds of option that many of ours share. */
export class Command extends Commander {
  override createCommand(name?: string): Command {
    return new Command(name);
  }

  /** `usage` is the name, and any arguments that need no explanation. */
  sub(usage: string, description: string): Command {
    return this.command(usage).description(description);
  }

  /** Where the output is JSON anyway, the flag is taken but not shown. */
  json(isHidden = false): this {
    return this.addOption(new Option("--json", "one JSON object a line").hideHelp(isHidden));
  }

  jsonOrCsv(): this {
    return this.json()
      .flag("--csv", "CSV with a header row", ["json"])
      .flag("--excel", "CSV for a Czech spreadsheet", ["json"]);
  }

  flag(flag: string, description: string, conflicts: string[]): this {
    return this.addOption(new Option(flag, description).conflicts(conflicts));
  }

  limit(which = "newest"): this {
    return this.option("--limit <n>", `only the ${which} n`, wholeNumber);
  }

  oneOf(flags: string, description: string, choices: readonly string[]): this {
    return this.addOption(new Option(flags, description).choices(choices));
  }

  /** Takes `--flag a,b` as well as `--flag a --flag b`. */
  someOf(flags: string, description: string, choices: readonly string[]): this {
    function choose(item: string): string {
      const choice = choices.find((candidate) => candidate.toLowerCase() === item.trim().toLowerCase());
      if (choice === undefined) throw new InvalidArgumentError(`Choose from: ${choices.join(", ")}.`);
      return choice;
    }
    const add = (text: string, earlier: string[] = []): string[] => [
      ...earlier,
      ...text.split(",").map(choose),
    ];
    return this.option(flags, `${description}: ${choices.join(", ")}`, add);
  }
}
