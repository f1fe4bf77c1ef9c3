/** The questions that can all be skipped with Enter. */
import { homedir } from "node:os";
import * as prompts from "@clack/prompts";
import { loadSettings } from "../../config/settings.js";
import { type Answers, importList, tryRegistrar } from "./answers.js";
import { answered, ask, askSecret, untilItWorks } from "./asking.js";

export async function askLanguage(): Promise<Answers> {
  const options = [
    { value: "", label: "English messages, and pages as the browser asks" },
    { value: "cs", label: "Czech (česky)" },
  ];
  const language = await answered(prompts.select({ message: "The language of messages and pages", options }));
  return language ? { UI_LANGUAGE: language } : {};
}

export function askSetting(name: string, question: string): Promise<Answers> {
  return untilItWorks(async (): Promise<Answers> => {
    const value = await ask(`${question}. It can wait`);
    loadSettings({ [name]: value });
    return value ? { [name]: value } : {};
  });
}

export async function askRenewal(): Promise<Answers> {
  const options = [
    { value: false, label: "We pay a bill for each" },
    { value: true, label: "The registrar renews them by itself, from our credit" },
  ];
  if (!(await answered(prompts.select({ message: "How are your names renewed?", options })))) return {};
  return askSetting("AUTO_RENEW_DAYS", "How many days before their expiry, as set at the registrar");
}

export function askRegistrar(given: Answers): Promise<Answers> {
  let user = "";
  return untilItWorks(async (): Promise<Answers> => {
    user = await ask(
      "With a partner contract: your id for the registrar's API, such as GR:NAME. It can wait",
      user,
    );
    const password = user && (await askSecret("Its password, or nothing to leave it out"));
    if (!password) return {};
    const login = { MASTERAPI_USER: user, MASTERAPI_PASSWORD: password };
    prompts.log.success(await tryRegistrar({ ...given, ...login }));
    return login;
  });
}

export function askList(answers: Answers): Promise<void> {
  return untilItWorks(async () => {
    const path = await ask("A file that lists your domains, such as a CSV. It can wait");
    if (path) prompts.log.success(await importList(answers, path.replace(/^~(?=\/)/, homedir())));
  });
}
