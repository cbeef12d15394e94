import type { LineRange } from "../../../code/codebase.ts";
import { cut, onOneLine } from "../../../text.ts";
import { draftUrl } from "../../document/link-target.ts";
import { inertCode, inertText } from "../../safety/text.ts";

const MAX_QUOTE_LENGTH = 400;
/** Backticks, Sphinx roles and Javadoc tags, which would show as litter once escaped. */
const CODE_MARKUP = /(?::\w+:)?`{1,2}~?([^`]+)`{1,2}|\{@\w+ ([^}]+)\}/g;

/** A link in a draft's form. `text` is Markdown already. */
export function link(text: string, path: string, lines?: LineRange): string {
  return `[${text}](${draftUrl({ path, lines })})`;
}

export function pathLink(path: string): string {
  return link(inertCode(path), path);
}

export function listOf(items: readonly string[], most: number): string {
  return items.slice(0, most).join(", ") + (items.length > most ? " and more" : "");
}

export function bullets(items: readonly string[]): string[] {
  return items.length > 0 ? [items.map((item) => `- ${item}`).join("\n")] : [];
}

/** The first sentences of a repository's text, escaped so that it is safe as Markdown. */
export function quote(text: string, sentences: number): string {
  const flat = onOneLine(cut(text, 0, 4 * MAX_QUOTE_LENGTH).replace(CODE_MARKUP, "$1$2"));
  const opening = flat.split(/(?<=[.!?。])(?<!\b(?:e\.g|i\.e|etc|vs)\.) (?=\P{Ll})/u, sentences).join(" ");
  if (opening.length > MAX_QUOTE_LENGTH) return inertText(`${cut(opening, 0, MAX_QUOTE_LENGTH).replace(/ \S*$/, "")}…`);
  return inertText(/[.!?。]$/.test(opening) ? opening : `${opening.replace(/[:,;]$/, "")}.`);
}
