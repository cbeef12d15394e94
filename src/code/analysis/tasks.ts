import { type Context, createContext, Script } from "node:vm";
import { cut } from "../../text.ts";
import { type Content, readContent } from "../classify/content.ts";
import type { CodeFile, Outline, OutlineOptions, Scan, SearchHit } from "../codebase.ts";
import { scanText } from "../parse/scan/scan.ts";
import { redactSecrets } from "../secrets/redact.ts";

// What `inWorker` can ask a worker process to do.

const MAX_HIT_CHARACTERS = 240;
const MAX_PATTERN_MS = 3000;

export interface LoadedFile {
  file: CodeFile;
  bytes: Uint8Array;
}

/** Loads what `contents` and `outlines` need. */
export async function preload(_: null): Promise<null> {
  await Promise.all([import("../parse/outline/outline.ts"), import("../secrets/secretlint.ts")]);
  return null;
}

export async function contents(blobs: LoadedFile[]): Promise<Content[]> {
  const results: Content[] = [];
  for (const { file, bytes } of blobs) {
    const content = readContent(file, bytes);
    results.push(content.text === undefined ? content : { text: await redactSecrets(content.text, file.path) });
  }
  return results;
}

export function scans(blobs: LoadedFile[]): Scan[] {
  return blobs.map(({ file, bytes }) => {
    const { text = "", unreadable } = readContent(file, bytes);
    return { ...scanText(text, file), unreadable };
  });
}

export async function outlines(texts: { file: CodeFile; text: string; options: OutlineOptions }[]): Promise<Outline[]> {
  const { outlineText } = await import("../parse/outline/outline.ts");
  const results: Outline[] = [];
  for (const { file, text, options } of texts) results.push(await outlineText(text, file, options));
  return results;
}

// ASCII only: Chinese and Japanese put no space between a name and the words around it.
function isWordCharacter(character: string | undefined): boolean {
  return character !== undefined && /\w/.test(character);
}

/** Whether `literal` occurs other than as part of a longer word. */
function occursAsWord(text: string, literal: string): boolean {
  if (literal === "") return false;
  const opensWord = isWordCharacter(literal[0]);
  // One final underscore marks a prefix, such as `VITE_`.
  const closesWord = isWordCharacter(literal.at(-1)) && !/[^_]_$/.test(literal);
  for (let index = text.indexOf(literal); index >= 0; index = text.indexOf(literal, index + 1)) {
    const joinsBefore = opensWord && isWordCharacter(text[index - 1]);
    const joinsAfter = closesWord && isWordCharacter(text[index + literal.length]);
    if (!joinsBefore && !joinsAfter) return true;
  }
  return false;
}

// Both searches redact a file only once it has a hit, and then look again: otherwise a guess could confirm a secret.

export async function occurring({ blobs, literals }: { blobs: LoadedFile[]; literals: string[] }): Promise<string[]> {
  const missing = new Set(literals);
  for (const { file, bytes } of blobs) {
    const { text = "" } = readContent(file, bytes);
    const likely = [...missing].filter((literal) => occursAsWord(text, literal));
    if (likely.length === 0) continue;
    const redacted = await redactSecrets(text, file.path);
    for (const literal of likely) if (occursAsWord(redacted, literal)) missing.delete(literal);
  }
  return literals.filter((literal) => !missing.has(literal));
}

interface SearchTask {
  blobs: LoadedFile[];
  pattern: RegExp;
  limit: number;
  perFile: number;
}

/** The first lines that match. A long line is cut around the hit. */
export async function search({ blobs, pattern, limit, perFile }: SearchTask): Promise<SearchHit[] | "too slow"> {
  const texts = blobs.map(({ file, bytes }) => ({ path: file.path, text: readContent(file, bytes).text ?? "" }));
  const likely = withTimeLimit(() => texts.filter(({ text }) => text.split("\n").some((line) => pattern.test(line))));
  if (likely === "too slow") return likely;
  const hits: SearchHit[] = [];
  for (const { path, text } of likely) {
    if (hits.length >= limit) break;
    const lines = (await redactSecrets(text, path)).split("\n");
    const columns = withTimeLimit(() => lines.map((line) => line.search(pattern)));
    if (columns === "too slow") return columns;
    const found = lines.flatMap((line, index) => {
      const column = columns[index] ?? -1;
      const start = line.length > MAX_HIT_CHARACTERS ? Math.max(0, column - MAX_HIT_CHARACTERS / 3) : 0;
      return column < 0 ? [] : [{ path, line: index + 1, text: cut(line, start, start + MAX_HIT_CHARACTERS) }];
    });
    hits.push(...found.slice(0, Math.min(perFile, limit - hits.length)));
  }
  return hits;
}

let timed: { script: Script; context: Context } | undefined;

/** Only `vm` can interrupt a regular expression that is backtracking. */
function withTimeLimit<Result>(work: () => Result): Result | "too slow" {
  timed ??= { script: new Script("work()"), context: createContext({}) };
  try {
    return timed.script.runInContext(Object.assign(timed.context, { work }), { timeout: MAX_PATTERN_MS });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return "too slow";
    throw error;
  } finally {
    timed.context.work = undefined;
  }
}
