import { claimsOf } from "./plants.ts";

const LANGUAGES = { py: "Python", go: "Go", ts: "TypeScript", rs: "Rust", java: "Java" };
const STATEMENTS = { py: "planted()", go: "planted()", ts: "planted()", rs: "planted();", java: "planted();" };
const CITATION = /\[([^\]]+)\]\(https:[^)]*?\/blob\/\w{40}\/([^)#?]+)#L(\d+)(?:-L(\d+))?\)/g;

const extensionOf = (path) => path.split(".").at(-1);
const isFunction = ({ kind, lines, head }) => /function|method/.test(kind) && lines.end > head.end;

/** Adds a call as the function's last statement, which is the least likely to be among the cited lines. */
async function plant(how, path, { name, lines: range }, line, codebase) {
  const extension = extensionOf(path);
  const lines = (await codebase.read(path)).split("\n");
  const indent = `${/^\s*/.exec(lines[range.start - 1])[0]}    `;
  const planted = lines.toSpliced(extension === "py" ? range.end : range.end - 1, 0, indent + STATEMENTS[extension]);
  return {
    kind: `behaviour, ${how}: ${LANGUAGES[extension]}`,
    about: name,
    line,
    files: { [path]: planted.join("\n") },
  };
}

/**
 * A change of behaviour in each function that a line of the page cites, or names while it is the only one of that name
 * in the source. It is found only if that very `line` is doubted.
 */
export async function behaviourPlants(wiki, codebase) {
  const sources = [...codebase.files.values()].filter(
    ({ role, path }) => role === "source" && extensionOf(path) in LANGUAGES,
  );
  const definitionsIn = async (path) => (await codebase.outline(path))?.definitions ?? [];
  const plants = [];
  for (const line of claimsOf(wiki)
    .split("\n")
    .filter((text) => !text.startsWith("[//]"))) {
    for (const [, , path, start, end = start] of line.matchAll(CITATION)) {
      if (!(extensionOf(path) in LANGUAGES)) continue;
      const cited = (await definitionsIn(path)).find(
        ({ kind, lines }) => /function|method/.test(kind) && lines.start <= Number(start) && lines.end >= Number(end),
      );
      if (cited && isFunction(cited)) plants.push(await plant("cited", path, cited, line, codebase));
    }
    for (const [, name] of line.replace(CITATION, "").matchAll(/`(?:\w+(?:\.|::))*(\w+)(?:\(\))?`/g)) {
      const found = [];
      for (const { path } of sources) {
        if (!(await codebase.read(path))?.includes(name)) continue;
        found.push(...(await definitionsIn(path)).filter((each) => each.name === name).map((each) => ({ path, each })));
      }
      if (found.length === 1 && isFunction(found[0].each))
        plants.push(await plant("named", found[0].path, found[0].each, line, codebase));
    }
  }
  return [...new Map(plants.map((each) => [each.kind + JSON.stringify(each.files), each])).values()];
}
