import { lintSource } from "@secretlint/core";
import { secretLintProfiler } from "@secretlint/profiler";
import { rules as presetRules } from "@secretlint/secretlint-rule-preset-recommend";
import { forEachPaced } from "../pace.ts";
import type { Span } from "./patterns.ts";

// Left on, the profiler keeps every mark for the life of the process.
secretLintProfiler.mark = (): void => {};

// Registered singly: the preset as a whole lets a `secretlint-disable` comment hide a file's secrets.
const rules = presetRules
  .filter((rule) => !rule.meta.id.endsWith("filter-comments"))
  .map((rule) => ({ id: rule.meta.id, rule }));

/** Some of its patterns are quadratic, so it is given one window at a time. */
const WINDOW = 16_000;
const OVERLAP = 500;

export async function findBySecretlint(text: string): Promise<Span[]> {
  const starts = Array.from({ length: Math.ceil(text.length / WINDOW) }, (_, index) => index * WINDOW);
  const found: Promise<Span[]>[] = [];
  await forEachPaced(starts, (start) => found.push(findInWindow(text, start)));
  return (await Promise.all(found)).flat();
}

async function findInWindow(text: string, start: number): Promise<Span[]> {
  const { messages } = await lintSource({
    // A real file name would make one of the rules read that file from our disk.
    source: { content: text.slice(start, start + WINDOW + OVERLAP), filePath: "text", contentType: "text" },
    options: { config: { rules }, noPhysicFilePath: true },
  });
  return messages.map(({ range }) => [start + range[0], start + range[1]]);
}
