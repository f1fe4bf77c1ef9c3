/** Spells the package's exports out as lines, one for each path to a primitive, a literal or a foreign type. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { API, SignatureKind, SymbolFlags, TypeFlags } from "typescript/sync";
import { tempDir } from "../support/cleanup.js";

const MAX_DEPTH = 8;
const CONTAINERS = ["Array", "ReadonlyArray", "Promise", "AsyncGenerator", "AsyncIterable", "Iterable"];

export function exportedTypes(root: string): string[] {
  const entry = join(root, "dist/index.d.ts");
  const config = join(tempDir(), "tsconfig.json");
  const compilerOptions = { strict: true, module: "nodenext", target: "es2023", types: [] };
  writeFileSync(config, JSON.stringify({ compilerOptions, files: [entry] }));
  const api = new API({ cwd: root });
  try {
    const [{ checker, program }] = api.createSnapshot({ openProjects: [config] }).getProjects();
    const lines = new Set<string>();
    const isOurs = (symbol) => symbol.declarations.some(({ path }) => !/lib\.\w+.*\.d\.ts$/.test(path));

    function walkCall(path: string, signature, depth: number) {
      for (const [index, parameter] of signature.getParameters().entries()) {
        const type = checker.getTypeOfSymbol(parameter);
        noteRequired(`${path}(${index})`, type);
        walk(`${path}(${index})`, type, depth);
      }
      walk(`${path}()`, signature.getReturnType(), depth);
    }

    function noteRequired(path: string, type) {
      const members = type.flags & TypeFlags.Union ? type.getTypes() : [type];
      if (!members.some(({ flags }) => flags & TypeFlags.Undefined)) lines.add(`required ${path}`);
    }

    function walk(path: string, type, depth: number) {
      if (depth > MAX_DEPTH) return;
      if (type.flags & (TypeFlags.Union | TypeFlags.Intersection)) {
        for (const member of type.getTypes()) walk(path, member, depth);
      } else if (!(type.flags & TypeFlags.Object)) lines.add(`export ${path}: ${checker.typeToString(type)}`);
      else if (CONTAINERS.includes(type.getSymbol()?.name))
        walk(`${path}<${type.getSymbol().name}>`, checker.getTypeArguments(type)[0], depth + 1);
      else if (
        type.getSymbol()?.declarations.length > 0 &&
        !isOurs(type.getSymbol()) &&
        type.getSymbol().name !== "__type"
      )
        lines.add(`export ${path}: ${type.getSymbol().name}`);
      else walkMembers(path, type, depth + 1);
    }

    function walkMembers(path: string, type, depth: number) {
      for (const kind of [SignatureKind.Call, SignatureKind.Construct])
        for (const signature of checker.getSignaturesOfType(type, kind)) walkCall(path, signature, depth);
      for (const property of checker.getPropertiesOfType(type)) {
        if (property.name === "prototype" || property.name.includes("#")) continue;
        if (!(property.flags & SymbolFlags.Optional) && /\(\d\)[^(]*$/.test(path))
          lines.add(`required ${path}.${property.name}`);
        walk(`${path}.${property.name}`, checker.getTypeOfSymbol(property), depth);
      }
    }

    for (const alias of checker.getExportsOfModule(
      checker.getSymbolAtLocation(program.getSourceFile(entry)),
    )) {
      const symbol = checker.getAliasedSymbol(alias);
      const isValue = symbol.flags & SymbolFlags.Value;
      lines.add(`export ${alias.name}`);
      let type = isValue ? checker.getTypeOfSymbol(symbol) : checker.getDeclaredTypeOfSymbol(symbol);
      // A conditional type, such as Notification, is spelled out by what it can be.
      if (type.flags & TypeFlags.Conditional) type = checker.getBaseConstraintOfType(type) ?? type;
      walk(alias.name, type, 0);
    }
    return [...lines];
  } finally {
    api.close();
  }
}
