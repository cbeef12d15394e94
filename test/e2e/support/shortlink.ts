import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../../../fixtures/repositories/shortlink", import.meta.url));

/** The fixture's constants, each of which the scripted author cites with its value. */
export const CONSTANTS = {
  CODE_LENGTH: "src/links/code.js",
  LIFETIME_DAYS: "src/links/service.js",
  MAX_BODY_BYTES: "src/http/router.js",
};

export type Constant = keyof typeof CONSTANTS;

export function shortlink(): Record<string, string> {
  const files = readdirSync(ROOT, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map((file) => join(file.parentPath, file.name));
  return Object.fromEntries(paths.map((path) => [relative(ROOT, path), readFileSync(path, "utf8")]));
}

/** The value that a wiki gives for a constant. */
export function statedValue(wiki: string | undefined, name: string): number {
  return Number(new RegExp(`\`${name}\`\\]\\(\\S+\\)\\s+is\\s+set\\s+to\\s+(\\d+)`).exec(wiki ?? "")?.[1]);
}
