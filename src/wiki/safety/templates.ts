import { visit } from "unist-util-visit";
import { parseMarkdown, spanOf } from "../document/markdown.ts";
import type { Site } from "../document/site.ts";

const OPEN = "<span v-pre>";
const CLOSE = "</span>";
const WORD_JOINER = "\u2060";

/** What these generators run even inside a code fence. Their own escapes would show on GitHub. */
const DIRECTIVES: Record<string, RegExp> = { Hugo: /\{\{(?=[<%])/g, mdBook: /\{\{(?= *#)/g, Quarto: /\{\{(?=<)/g };

/** Stops the site's template language from running the `{{` in a published block. Guarding twice changes nothing. */
export function guardTemplates(block: string, site: Site | undefined): string {
  if (site?.generator === "VitePress" || site?.generator === "VuePress") return guardVue(block);
  const directive = site && DIRECTIVES[site.generator];
  return directive ? block.replace(directive, `{{${WORD_JOINER}`) : block;
}

export function unguardTemplates(block: string): string {
  const joined = block.replaceAll(`{{${WORD_JOINER}`, "{{");
  return joined.replace(/<span v-pre>((`+).+?\2|(?:\\?\{)+)<\/span>/g, "$1");
}

/** Vue leaves fences alone, but not code spans or prose. GitHub shows nothing for the tag. */
function guardVue(block: string): string {
  if (!/\{\\?\{/.test(block)) return block;
  let result = "";
  let position = 0;
  visit(parseMarkdown(block), (node) => {
    const { start, end } = spanOf(node);
    if ((node.type !== "text" && node.type !== "inlineCode") || block.endsWith(OPEN, start)) return;
    const braces = node.type === "text" ? /(?:\\?\{){2,}/g : /^.*\{\{.*$/gs;
    result += block.slice(position, start) + block.slice(start, end).replace(braces, `${OPEN}$&${CLOSE}`);
    position = end;
  });
  return result + block.slice(position);
}
