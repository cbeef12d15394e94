import { styleText } from "node:util";
import type { ProgressEvent } from "../wiki/run.ts";

/** Repository and model text must not be able to drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "");
}

export function print(lines: readonly string[]): void {
  process.stdout.write(`${printable(lines.join("\n"))}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, undefined, 2)}\n`);
}

/** Says something to a person who is watching, and nothing to a pipe. */
export function notify(line: string): void {
  if (process.stderr.isTTY) process.stderr.write(`${printable(line)}\n`);
}

/** Steps, and the draft as it streams. */
export function showProgress(): (event: ProgressEvent) => void {
  const started = performance.now();
  let isMidLine = false;

  function line(text: string): void {
    const seconds = ((performance.now() - started) / 1000).toFixed(1);
    notify(`${isMidLine ? "\n" : ""}${seconds.padStart(6)} s  ${text}`);
    isMidLine = false;
  }

  return (event) => {
    if (!process.stderr.isTTY) return;
    if (event.kind === "step" && !event.page) line([event.step, event.detail].filter(Boolean).join(": "));
    if (event.kind === "read") line(`${event.page ? `${event.page}: ` : ""}reading ${event.subject}`);
    if (event.kind === "page" && event.state !== "waiting") line(`${event.page}: ${event.state}`);
    if (event.kind === "text") {
      process.stderr.write(styleText("dim", printable(event.chunk), { stream: process.stderr }));
      isMidLine = !event.chunk.endsWith("\n");
    }
  };
}
