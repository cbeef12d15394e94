import { depthOf, folderOf, isUnder } from "../paths.ts";
import { compileGlob, isAffordableGlob } from "./globs.ts";

/** What `.gitattributes` says of a file. False overrules our own guess. */
export type LinguistMarks = Partial<Record<"generated" | "vendored" | "documentation", boolean>>;

interface Rule {
  /** The folder of its `.gitattributes` file. */
  folder: string;
  matches(path: string): boolean;
  marks: LinguistMarks;
}

const MAX_RULES = 1000;

function parseRule(line: string, folder: string): Rule[] {
  const [, quoted, plain, attributes = ""] = /^\s*(?:"([^"]+)"|([^\s#]\S*))\s(.*)/.exec(line.slice(0, 1000)) ?? [];
  const glob = quoted ?? plain;
  const found = [...attributes.matchAll(/([-!]?)linguist-(generated|vendored|documentation)(=false)?/g)];
  if (!glob || found.length === 0 || !isAffordableGlob(glob)) return [];
  const marks = found.map(([, sign, name, isFalse]) => [name, sign === "!" ? undefined : !sign && !isFalse]);
  return [{ folder, matches: compileGlob(glob), marks: Object.fromEntries(marks) }];
}

/** `texts` holds each `.gitattributes` by path. Deeper files and later lines win, as in git. */
export function parseAttributes(texts: ReadonlyMap<string, string>): (path: string) => LinguistMarks {
  const rules = [...texts]
    .sort(([left], [right]) => depthOf(left) - depthOf(right))
    .flatMap(([path, text]) => {
      const lines = text.split("\n").filter((line) => line.includes("linguist-"));
      return lines.map((line) => ({ line, folder: folderOf(path) }));
    })
    .slice(0, MAX_RULES)
    .flatMap(({ line, folder }) => parseRule(line, folder));

  return (path) => {
    const applying = rules.filter(
      ({ folder, matches }) => isUnder(path, folder) && matches(folder === "" ? path : path.slice(folder.length + 1)),
    );
    return Object.assign({}, ...applying.map((rule) => rule.marks));
  };
}
