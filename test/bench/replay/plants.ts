import { symbolOf } from "../../../src/wiki/plan/stale/trace.ts";

const VALUE =
  /^(?!\s*(?:#|\/\/|\*|\/\*|>>>))(.*?(?:[^=!<>]=|:) ?)(\d+|true|false|True|False|"[\w./ -]*"|'[\w./ -]*')(\s*(?:[,;)].*)?)$/;
const OPPOSITES = { true: "false", false: "true", True: "False", False: "True" };
const COMMENTS = { py: "#", go: "//", ts: "//", js: "//" };
const PARAMETERS = { py: "planted, ", go: "planted int, ", ts: "planted: number, ", js: "planted, " };

const extensionOf = (path) => path.split(".").at(-1);

/** The page without its "where to start" tables, whose rows an edit inside their target must leave alone. */
export function claimsOf(wiki) {
  return wiki.replace(/^\|.*\bstart\b.*\n\|[ :|-]+\n(?:\|.*\n)+/gim, "");
}

async function citationsOf(wiki, codebase) {
  const links = [...wiki.matchAll(/\[([^\]]+)\]\(https:[^)]*?\/blob\/\w{40}\/([^)#?]+)[^)#]*#L(\d+)(?:-L(\d+))?\)/g)];
  const inCode = links.filter(
    ([, , path]) => codebase.files.get(path)?.role === "source" && extensionOf(path) in COMMENTS,
  );
  return Promise.all(
    inCode.map(async ([, label, path, start, end = start]) => {
      const range = { start: Number(start), end: Number(end) };
      const name = symbolOf(label.replaceAll("`", ""));
      const { definitions } = await codebase.outline(path);
      const definition = definitions.find(
        (each) => each.name === name && each.lines.start <= range.end && each.lines.end >= range.start,
      );
      return { path, range, definition, lines: (await codebase.read(path)).split("\n") };
    }),
  );
}

function changedValue({ path, range, lines }) {
  const isCode = (index) =>
    lines.slice(0, index).join("\n").split(/"""/).length % 2 === 1 && !/version/i.test(lines[index]);
  const index = lines.findIndex(
    (line, at) => at >= range.start - 1 && at < range.end && VALUE.test(line) && isCode(at),
  );
  if (index === -1) return [];
  const other = (value) => OPPOSITES[value] ?? (/^\d/.test(value) ? `${value}1` : `${value[0]}x${value.slice(1)}`);
  const line = lines[index].replace(VALUE, (_, before, value, after) => before + other(value) + after);
  return [{ kind: "cited value", about: path, files: { [path]: lines.with(index, line).join("\n") } }];
}

function changedFunction({ path, definition, lines }) {
  if (!definition) return [];
  const { name, lines: range } = definition;
  const opening = new RegExp(`((?:def|func|function|\\)) ${name}(?:<[^(]*>)?\\()`);
  const index = lines.findIndex((line, at) => at >= range.start - 1 && at < range.end && opening.test(line));
  if (index === -1) return [];
  const widened = lines.with(index, lines[index].replace(opening, `$1${PARAMETERS[extensionOf(path)]}`));
  return [
    { kind: "signature", about: name, files: { [path]: widened.join("\n") } },
    {
      kind: "deleted function",
      about: name,
      files: { [path]: lines.toSpliced(range.start - 1, range.end - range.start + 1).join("\n") },
    },
  ];
}

/** The control: a comment and a blank line above the file and in the cited lines, which must cost nothing. */
function commented({ path, range, lines }) {
  const before = lines.slice(0, range.start).join("\n");
  const isInString = before.split(/"""|`/).length % 2 === 0 || before.endsWith("\\");
  const comment = `${COMMENTS[extensionOf(path)]} Planted.`;
  if (isInString) return [];
  return [
    { kind: "comment only", files: { [path]: [comment, ...lines.toSpliced(range.start, 0, "", comment)].join("\n") } },
  ];
}

async function renamedScripts(wiki, codebase) {
  const plants = [];
  for (const { path, commands, folder } of await codebase.manifests()) {
    for (const { name, run, line } of folder === "" ? commands : []) {
      const program = run.split(" ")[0];
      if (!new RegExp(`\\b${program}(?: run)?(?: -e)? ${name}(?![\\w:-])`).test(wiki)) continue;
      const lines = (await codebase.read(path)).split("\n");
      if (!lines[line - 1]?.includes(name)) continue;
      plants.push({
        kind: "renamed script",
        about: name,
        files: { [path]: lines.with(line - 1, lines[line - 1].replace(name, "planted")).join("\n") },
      });
    }
  }
  return plants;
}

const PACKAGES = {
  py: { "planted/__init__.py": "from .plan import plan\n", "planted/plan.py": "def plan():\n    return 1\n" },
  go: { "planted/plan.go": "package planted\n\nfunc Plan() int { return 1 }\n" },
  ts: { "planted/package.json": '{ "name": "planted" }\n', "planted/src/index.ts": "export function plan() {}\n" },
};

/** One beside the cited code, and one at the root. */
function newPackages([{ path } = {}]) {
  if (!path) return [];
  const parents = new Set(["", path.includes("/src/") ? `${path.split("/")[0]}/` : path.replace(/[^/]*$/, "")]);
  return [...parents].map((parent) => ({
    kind: "new package",
    about: `${parent}planted`,
    files: Object.fromEntries(Object.entries(PACKAGES[extensionOf(path)]).map(([name, text]) => [parent + name, text])),
  }));
}

/** Every change of each kind that the wiki's citations allow, each once. `about` is what its reason must name. */
export async function plantsFor(wiki, codebase) {
  const citations = await citationsOf(claimsOf(wiki), codebase);
  const plants = [
    ...citations.flatMap((citation) => [
      ...changedValue(citation),
      ...changedFunction(citation),
      ...commented(citation),
    ]),
    ...(await renamedScripts(wiki, codebase)),
    ...newPackages(citations),
  ];
  return [...new Map(plants.map((plant) => [JSON.stringify(plant.files), plant])).values()];
}
