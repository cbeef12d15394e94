import type { RootContent } from "mdast";

/**
 * Jekyll runs Liquid over a page before it reads the Markdown, so `{{` breaks the build even in code, where it cannot
 * be escaped. Such a block is wrapped in `raw` tags, hidden in link definitions: GitHub shows nothing for those,
 * and unlike HTML comments they are valid MDX.
 */
const OPEN = "{% raw %}";
const CLOSE = "{% endraw %}";
const WORD_JOINER = "\u2060";

export function guardLiquid(block: string): string {
  if (!/\{[{%]/.test(block)) return block;
  // Nothing can quote the closing tag itself, so that one is split by an invisible character.
  const quotable = block.replace(/\{(?=%-?\s*endraw)/g, `{${WORD_JOINER}`);
  return `[//]: # "${OPEN}"\n\n${quotable}\n\n[//]: # "${CLOSE}"`;
}

/** For a row or an item: guards cannot stand inside a table or a list, so its tags are split as the closing one is. */
export function splitLiquid(block: string): string {
  return block.replace(/\{(?=[{%])/g, `{${WORD_JOINER}`);
}

export function isGuarded(block: string): boolean {
  return block.startsWith("[//]:") && block.includes(CLOSE);
}

/** The block that `guardLiquid` wrapped. */
export function withoutGuards(guarded: string): string {
  return guarded.split("\n").slice(2, -2).join("\n");
}

export function rejoinLiquid(block: string): string {
  return block.replace(/\{\u2060(?=[{%])/g, "{");
}

export function guardKind(node: RootContent | undefined): "open" | "close" | undefined {
  if (node?.type !== "definition") return undefined;
  if (node.title === OPEN) return "open";
  return node.title === CLOSE ? "close" : undefined;
}
