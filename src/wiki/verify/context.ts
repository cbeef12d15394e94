import { distance } from "fastest-levenshtein";
import type { Codebase, LineRange } from "../../code/codebase.ts";
import { fileNameOf, folderOf } from "../../code/paths.ts";

/** What is known of the page whose references are checked. */
interface PageFacts {
  codebase: Codebase;
  /** The page's own path. */
  path: string;
  webUrl: string | undefined;
  isEnglish: boolean;
  /** The lines the writer was shown. Undefined allows any. */
  shown?: ReadonlyMap<string, readonly LineRange[]>;
  /** Pages that may be linked although they are not committed yet. */
  wikiPaths?: readonly string[];
  anchors: readonly string[];
}

export interface VerifyContext extends PageFacts {
  paths: PathIndex;
  /** Whether any of these spellings occurs in the repository. */
  occurs(...literals: string[]): Promise<boolean>;
}

export type ReferenceVerdict =
  | { kind: "valid" }
  /** Wrong, but fixable without a model: the link is pointed at `url`, or becomes plain text if there is none. */
  | { kind: "fixable"; reason: string; url: string | undefined }
  | { kind: "broken"; reason: string };

export const VALID: ReferenceVerdict = { kind: "valid" };

/** A commit's files and folders, searchable by the partial paths that prose uses. */
interface PathIndex {
  has(path: string): boolean;
  /** Whether some file has this name before its extension. */
  hasStem(name: string): boolean;
  /** `server/index.ts` finds `packages/vite/src/server/index.ts`. */
  endingWith(tail: string): string[];
  /** The same, whatever the letter case. */
  resembling(tail: string): string[];
  /** Paths that a mistaken one may have meant, likeliest first. */
  nearest(path: string, count: number): string[];
}

const indexes = new WeakMap<Codebase, PathIndex>();

export function broken(reason: string): ReferenceVerdict {
  return { kind: "broken", reason };
}

export function createContext(surroundings: PageFacts): VerifyContext {
  return { ...surroundings, paths: indexPaths(surroundings.codebase), occurs: batchLookups(surroundings.codebase) };
}

/** A lookup may scan the whole repository, so lookups made in the same turn of the event loop share one scan. */
function batchLookups(codebase: Codebase): VerifyContext["occurs"] {
  const answers = new Map<string, Promise<Set<string>>>();
  let batch: { literals: string[]; found: Promise<Set<string>> } | undefined;
  let previous: Promise<unknown> = Promise.resolve();

  function ask(literal: string): Promise<Set<string>> {
    if (!batch) {
      const literals: string[] = [];
      const found = previous.then(nextTurn, nextTurn).then(() => {
        batch = undefined;
        return codebase.occurring(literals);
      });
      batch = { literals, found };
      previous = found;
    }
    batch.literals.push(literal);
    answers.set(literal, batch.found);
    return batch.found;
  }

  return async (...literals) => {
    const asked = literals.filter((literal) => literal !== "");
    const found = await Promise.all(asked.map((literal) => answers.get(literal) ?? ask(literal)));
    return asked.some((literal, index) => found[index]?.has(literal));
  };
}

function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

function indexPaths(codebase: Codebase): PathIndex {
  const index = indexes.get(codebase) ?? createIndex(codebase);
  indexes.set(codebase, index);
  return index;
}

function createIndex(codebase: Codebase): PathIndex {
  const paths = new Set([""]);
  const byName = new Map<string, string[]>();
  const stems = new Set<string>();
  for (const file of codebase.files.keys()) {
    stems.add(fileNameOf(file).replace(/\.\w+$/, ""));
    for (let path = file; !paths.has(path); path = folderOf(path)) {
      paths.add(path);
      const name = fileNameOf(path).toLowerCase();
      if (!byName.get(name)?.push(path)) byName.set(name, [path]);
    }
  }
  const namedLike = (tail: string): string[] => byName.get(fileNameOf(tail).toLowerCase()) ?? [];

  return {
    has: (path) => paths.has(path),
    hasStem: (name) => stems.has(name),
    endingWith: (tail) => namedLike(tail).filter((path) => `/${path}`.endsWith(`/${tail}`)),
    resembling: (tail) => namedLike(tail).filter((path) => `/${path.toLowerCase()}`.endsWith(`/${tail.toLowerCase()}`)),
    nearest(path: string, count: number): string[] {
      const neighbours = [...paths].filter((other) => other !== "" && folderOf(other) === folderOf(path));
      return [...new Set([...namedLike(path), ...neighbours])]
        .map((candidate) => ({ candidate, cost: distance(fileNameOf(candidate), fileNameOf(path)) }))
        .sort((left, right) => left.cost - right.cost)
        .slice(0, count)
        .map(({ candidate }) => candidate);
    },
  };
}
