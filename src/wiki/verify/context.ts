import { distance } from "fastest-levenshtein";
import type { Codebase, LineRange } from "../../code/codebase.ts";
import { fileNameOf, folderOf } from "../../code/paths.ts";

/** What is known of the page whose references are checked. */
export interface VerifyContext {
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

const pathIndexes = new WeakMap<Codebase, PathIndex>();

export function broken(reason: string): ReferenceVerdict {
  return { kind: "broken", reason };
}

export function createContext(page: Omit<VerifyContext, "paths" | "occurs">): VerifyContext {
  const paths = pathIndexes.get(page.codebase) ?? new PathIndex(page.codebase.files.keys());
  pathIndexes.set(page.codebase, paths);
  return { ...page, paths, occurs: batchLookups(page.codebase) };
}

/** A lookup may scan the whole repository, so lookups made in the same turn of the event loop share one scan. */
function batchLookups(codebase: Codebase): VerifyContext["occurs"] {
  const answers = new Map<string, Promise<Set<string>>>();
  let batch: { literals: string[]; found: Promise<Set<string>> } | undefined;
  let previous: Promise<unknown> = Promise.resolve();

  function ask(literal: string): Promise<Set<string>> {
    if (!batch) {
      const literals: string[] = [];
      const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));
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

/** A commit's files and folders, searchable by the partial paths that prose uses. */
class PathIndex {
  readonly #paths = new Set([""]);
  readonly #byName = new Map<string, string[]>();
  readonly #stems = new Set<string>();

  constructor(files: Iterable<string>) {
    for (const file of files) {
      this.#stems.add(fileNameOf(file).replace(/\.\w+$/, ""));
      for (let path = file; !this.#paths.has(path); path = folderOf(path)) {
        this.#paths.add(path);
        const name = fileNameOf(path).toLowerCase();
        if (!this.#byName.get(name)?.push(path)) this.#byName.set(name, [path]);
      }
    }
  }

  has(path: string): boolean {
    return this.#paths.has(path);
  }

  /** Whether some file has this name before its extension. */
  hasStem(name: string): boolean {
    return this.#stems.has(name);
  }

  /** `server/index.ts` finds `packages/vite/src/server/index.ts`. */
  endingWith(tail: string): string[] {
    return this.resembling(tail).filter((path) => `/${path}`.endsWith(`/${tail}`));
  }

  /** The same, whatever the letter case. */
  resembling(tail: string): string[] {
    const namesakes = this.#byName.get(fileNameOf(tail).toLowerCase()) ?? [];
    return namesakes.filter((path) => `/${path.toLowerCase()}`.endsWith(`/${tail.toLowerCase()}`));
  }

  /** Paths that a mistaken one may have meant, likeliest first. */
  nearest(path: string, count: number): string[] {
    const neighbours = [...this.#paths].filter((other) => other !== "" && folderOf(other) === folderOf(path));
    const cost = (candidate: string): number => distance(fileNameOf(candidate), fileNameOf(path));
    const candidates = [...new Set([...this.resembling(fileNameOf(path)), ...neighbours])];
    return candidates.sort((left, right) => cost(left) - cost(right)).slice(0, count);
  }
}
