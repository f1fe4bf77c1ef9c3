import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { tempDir } from "./support/cleanup.js";

const foldersIn = (path: string) =>
  readdirSync(path, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => `${path}/${name}`);
const FOLDERS = [...foldersIn("src"), ...foldersIn("src/store"), "src/unheard-of"];

/** For each folder, those that the linter lets it import: found by letting each import every other. */
const allowed = new Map(FOLDERS.map((from) => [from, FOLDERS.filter((to) => to !== from)]));

beforeAll(() => {
  const project = tempDir();
  cpSync("biome.imports.jsonc", join(project, "biome.jsonc"));
  for (const from of FOLDERS) {
    mkdirSync(join(project, from), { recursive: true });
    for (const [index, to] of FOLDERS.entries()) {
      const path = relative(from, `${to}/x.js`).replace(/^(?!\.)/, "./");
      writeFileSync(join(project, from, `${index}.ts`), `import "${path}";\n`);
    }
  }
  const args = ["lint", "--reporter=github", "--max-diagnostics=none", "src"];
  const { stdout } = spawnSync(resolve("node_modules/.bin/biome"), args, { cwd: project, encoding: "utf8" });
  for (const [, from, index] of stdout.matchAll(/noRestrictedImports,file=.*?(src\/.+)\/(\d+)\.ts/g))
    allowed.set(
      from,
      allowed.get(from).filter((to) => to !== FOLDERS[index]),
    );
});

test("the linter lets no import run back, between folders or inside the store", () => {
  const left = new Set(FOLDERS);
  const isAtBottom = (from: string) =>
    !allowed.get(from).some((to) => left.has(to) && !to.startsWith(`${from}/`));
  for (let bottom = FOLDERS.find(isAtBottom); bottom; bottom = [...left].find(isAtBottom))
    left.delete(bottom);
  expect([...left]).toEqual([]);
});

test("the rules are pure, commands and pages have no way to the store, and a new folder starts with nothing", () => {
  expect(["protocol", "state", "unheard-of"].map((name) => allowed.get(`src/${name}`))).toEqual([
    [],
    ["src/protocol", "src/text"],
    [],
  ]);
  for (const door of ["src/cli", "src/web"]) {
    expect(allowed.get(door)).toContain("src/app");
    expect(allowed.get(door).filter((to) => to.startsWith("src/store"))).toEqual([]);
  }
});
