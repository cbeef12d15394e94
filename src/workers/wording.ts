import type { WikiError } from "../errors.ts";
import { clip } from "../text.ts";
import { inertCode, inertText } from "../wiki/safety/text.ts";

const MAX_PROSE_LENGTH = 3000;

export function paragraphs(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join("\n\n");
}

export function collapsed(label: string, markdown: string): string {
  return paragraphs(`<details><summary>${label}</summary>`, markdown, "</details>");
}

/** One item to a line, then how many were left out. */
export function listed<Item>(
  list: { items: readonly Item[]; omitted: number },
  render: (item: Item) => string,
): string {
  const rest = list.omitted > 0 && `And ${list.omitted.toLocaleString("en-US")} more.`;
  return paragraphs(list.items.map(render).join("\n"), rest);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

export function duration(seconds: number): string {
  if (seconds < 90) return counted(Math.max(1, Math.round(seconds)), "second");
  if (seconds < 90 * 60) return counted(Math.round(seconds / 60), "minute");
  if (seconds < 48 * 3600) return counted(Math.round(seconds / 3600), "hour");
  return counted(Math.round(seconds / 86_400), "day");
}

export function commitLink(webUrl: string, sha: string): string {
  return `[\`${sha.slice(0, 7)}\`](${webUrl}/commit/${sha})`;
}

export function fileLink(webUrl: string, ref: string, path: string): string {
  const encoded = path.split("/").map(encodeURIComponent).join("/").replaceAll("(", "%28").replaceAll(")", "%29");
  return `[${inertCode(path)}](${webUrl}/blob/${ref}/${encoded})`;
}

/** Escapes untrusted plain text for Markdown. Parts in backticks are still shown as code. */
export function prose(text: string): string {
  return clip(text, MAX_PROSE_LENGTH)
    .split(/(`[^`\n]+`)/)
    .map((part, index) => (index % 2 === 1 ? inertCode(part.slice(1, -1)) : inertWithSpaces(part)))
    .join("");
}

function inertWithSpaces(text: string): string {
  if (text.trim() === "") return " ".slice(0, text.length);
  const [before, after] = [/^\s/, /\s$/].map((edge) => (edge.test(text) ? " " : ""));
  return `${before}${inertText(text.trim())}${after}`;
}

export function explainError({ problem, advice }: WikiError): string {
  return paragraphs(prose(problem), prose(advice));
}

export function pullLink(webUrl: string, number: number): string {
  return `[#${number}](${webUrl}/pull/${number})`;
}
