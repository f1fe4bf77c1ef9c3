/** Every statement whose rows the source gives a type, with that type spelled out by the compiler. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { SyntaxKind } from "typescript/ast";
import { API, SymbolFlags, TypeFlags } from "typescript/sync";
import { ROOT } from "./cli.js";

/** These take the statement as their second argument. */
const SELECTS = ["select", "selectOne", "selectValues", "selectPage"];

/** What a value may be: "string", "number", "boolean", "null", "Buffer", "object", or "string[]" and the like. */
function kindsOf(checker, type): string[] {
  if (type.flags & TypeFlags.Union) return type.getTypes().flatMap((member) => kindsOf(checker, member));
  if (type.flags & TypeFlags.TypeParameter) return kindsOf(checker, checker.getBaseConstraintOfType(type));
  if (type.flags & TypeFlags.NonPrimitive) return ["object"];
  if (type.flags & TypeFlags.StringLike) return ["string"];
  if (type.flags & TypeFlags.NumberLike) return ["number"];
  if (type.flags & TypeFlags.BooleanLike) return ["boolean"];
  if (type.flags & TypeFlags.Null) return ["null"];
  if (type.flags & TypeFlags.Undefined) return [];
  const name = type.getSymbol()?.name;
  if (checker.isArrayLikeType(type) && name !== "Buffer")
    return kindsOf(checker, checker.getTypeArguments(type)[0]).map((kind) => `${kind}[]`);
  return [
    name === "Buffer"
      ? name
      : type.flags & (TypeFlags.Object | TypeFlags.Intersection)
        ? "object"
        : "unknown",
  ];
}

function fieldsOf(checker, row) {
  return checker.getPropertiesOfType(row).map((field) => ({
    name: field.name,
    isOptional: (field.flags & SymbolFlags.Optional) !== 0,
    kinds: new Set(kindsOf(checker, checker.getTypeOfSymbol(field))),
  }));
}

function* nodesIn(node) {
  const children = [];
  node.forEachChild((child) => void children.push(child));
  yield node;
  for (const child of children) yield* nodesIn(child);
}

/** `items` and `facts` have the fields of each kind of `TodayItem` and `ItemFacts`, whose statements are built from a table. */
export function typedStatements() {
  const api = new API({ cwd: ROOT });
  try {
    const [{ checker, program }] = api
      .createSnapshot({ openProjects: [`${ROOT}tsconfig.json`] })
      .getProjects();
    const inner = (type) => checker.getTypeArguments(type)[0];
    const member = (type, name) =>
      checker.getTypeOfSymbol(checker.getPropertiesOfType(type).find((field) => field.name === name));
    const ROW_IN = {
      select: inner,
      selectPage: (page) => inner(member(page, "items")),
      selectOne: (row) => row,
    };
    const [statements, items, facts] = [[], {}, {}];
    for (const path of program.getSourceFileNames().filter((name) => name.startsWith(`${ROOT}src/`))) {
      const text = readFileSync(path, "utf8");
      if (!/\bselect(?:One|Values|Page)?[<(]|type (?:TodayItem|ItemFacts)\b/.test(text)) continue;
      for (const node of nodesIn(program.getSourceFile(path))) {
        const alias = node.kind === SyntaxKind.TypeAliasDeclaration && node.name.text;
        if (alias === "TodayItem" || alias === "ItemFacts")
          for (const item of checker.getTypeAtLocation(node.name).getTypes())
            for (const [, kind] of checker.typeToString(member(item, "kind")).matchAll(/"(\w+)"/g))
              if (alias === "ItemFacts") facts[kind] = fieldsOf(checker, item);
              else items[kind] = fieldsOf(checker, member(item, "row"));
        const call = node.kind === SyntaxKind.CallExpression && node.expression.text;
        if (!SELECTS.includes(call)) continue;
        const result = inner(checker.getTypeAtLocation(node));
        // A function that is generic in its rows is checked where it is called.
        if (call === "select" && inner(result).flags & TypeFlags.TypeParameter) continue;
        statements.push({
          file: path.slice(`${ROOT}src/`.length),
          // The first three values of a page are for the clause that `selectPage` adds.
          expression: `${node.arguments[1].getText()}${call === "selectPage" ? ` + " AND $1 = $2::text LIMIT $3"` : ""}`,
          fields: ROW_IN[call]
            ? fieldsOf(checker, ROW_IN[call](result))
            : [{ kinds: new Set(kindsOf(checker, inner(result))) }],
        });
      }
    }
    return { statements, items, facts };
  } finally {
    api.close();
  }
}

/** The value of an expression at the top of a compiled module, with `locals` for the variables of its function. */
export async function evaluateIn(file: string, expression: string, locals = {}) {
  const url = pathToFileURL(join(ROOT, "dist", file.replace(/ts$/, "js")));
  const program = readFileSync(url, "utf8").replace(/(?<=^import .* from ")[^"]+(?=";$)/gm, (path) =>
    path.startsWith(".") ? new URL(path, url).href : import.meta.resolve(path),
  );
  const asked = `${program.replaceAll("import.meta.url", `"${url}"`)}\nexport const evaluate = ({ ${Object.keys(locals)} }) => (${expression});`;
  const { evaluate } = await import(`data:text/javascript,${encodeURIComponent(asked)}`);
  return evaluate(locals);
}
