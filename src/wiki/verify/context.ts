import type { Codebase, LineRange } from "../../code/codebase.ts";
import { indexPaths, type PathIndex } from "./path-index.ts";

/** What is known of the page whose references are checked. */
export interface Surroundings {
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

export interface Context extends Surroundings {
  paths: PathIndex;
  /** Whether any of these spellings occurs in the repository. */
  occurs(...literals: string[]): Promise<boolean>;
}

export type Verdict =
  | { kind: "sound" }
  /** Wrong, but mendable without a model: the link gets `url`, or without one becomes plain words. */
  | { kind: "misplaced"; reason: string; url: string | undefined }
  | { kind: "broken"; reason: string };

export const SOUND: Verdict = { kind: "sound" };

export function broken(reason: string): Verdict {
  return { kind: "broken", reason };
}

export function createContext(surroundings: Surroundings): Context {
  return { ...surroundings, paths: indexPaths(surroundings.codebase), occurs: batchLookups(surroundings.codebase) };
}

/** A lookup may scan the whole repository, so the questions that checks ask side by side share one. */
function batchLookups(codebase: Codebase): Context["occurs"] {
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
