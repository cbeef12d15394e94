import { type Content, readContent } from "../classify/content.ts";
import type { CodeFile, Outline, Scan, SearchHit } from "../codebase.ts";
import { findLines, occursAsWord } from "../find.ts";
import { surveyText } from "../parse/scan/scan.ts";
import { redactSecrets } from "../secrets/redact.ts";

export interface Blob {
  file: CodeFile;
  bytes: Uint8Array;
}

export async function contents(blobs: Blob[]): Promise<Content[]> {
  const results: Content[] = [];
  for (const { file, bytes } of blobs) {
    const content = readContent(file, bytes);
    results.push(content.text === undefined ? content : { text: await redactSecrets(content.text, file.path) });
  }
  return results;
}

export function surveys(blobs: Blob[]): Scan[] {
  return blobs.map(({ file, bytes }) => {
    const { text = "", unreadable } = readContent(file, bytes);
    return { ...surveyText(text, file), unreadable };
  });
}

export async function outlines(texts: { file: CodeFile; text: string }[]): Promise<Outline[]> {
  const { outlineText } = await import("./parse.ts");
  const results: Outline[] = [];
  for (const { file, text } of texts) results.push(await outlineText(text, file));
  return results;
}

// Both searches redact a file only once it has a hit, and then look again: a secret must not be found by guessing.

export async function occurring({ blobs, literals }: { blobs: Blob[]; literals: string[] }): Promise<string[]> {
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

export async function search(task: { blobs: Blob[]; literal: string; limit: number }): Promise<SearchHit[]> {
  const hits: SearchHit[] = [];
  for (const { file, bytes } of task.blobs) {
    if (hits.length >= task.limit) break;
    const { text = "" } = readContent(file, bytes);
    if (!text.toLowerCase().includes(task.literal.toLowerCase())) continue;
    const lines = findLines(await redactSecrets(text, file.path), task.literal, task.limit - hits.length);
    hits.push(...lines.map((line) => ({ path: file.path, ...line })));
  }
  return hits;
}
