import type { Code, Emphasis, Nodes, Parents } from "mdast";
import { defaultHandlers, type Handle, type Info, type State } from "mdast-util-to-markdown";
import { toString as plainText } from "mdast-util-to-string";
import { GFM_WRITING, writeMarkdownWith } from "./markdown.ts";
import { alignTable } from "./table.ts";

/**
 * Prettier restyles the code in these fences, by the host's own options. It knows their names only in lower case, while
 * highlighters take any case, so capitals keep quoted code as it is in the repository.
 */
const PRETTIER_LANGUAGE =
  /^(?:[cm]?[jt]sx?|javascript|typescript|es6|flow|json[c5l]?|ya?ml|[sp]?css|postcss|less|graphql|gql|x?html?|vue|md|mdx|markdown|hbs|handlebars|mjml)$/;
const WORD_CHARACTER = /[^\s\p{P}$+<=>^`|~]/u;

const writeCompactTable = GFM_WRITING.extensions?.find(({ handlers }) => handlers?.table)?.handlers?.table;

const writeTable: Handle = (...given) => alignTable(writeCompactTable?.(...given).split("\n") ?? []).join("\n");

/** A block as Prettier would leave it. Drafts and comments stay compact, since padding costs tokens and bytes. */
export function writeForPage(node: Nodes): string {
  const emphasis = Object.assign(writeEmphasis, { peek: () => "*" });
  return writeMarkdownWith({ table: writeTable, emphasis, code: writeCode }, node);
}

function writeCode(node: Code, parent: Parents | undefined, state: State, info: Info): string {
  const lang = node.lang?.replace(PRETTIER_LANGUAGE, (name) => name.toUpperCase());
  return defaultHandlers.code({ ...node, lang }, parent, state, info);
}

/** Underscores, except where they would not work: against a word, or inside other emphasis. */
function writeEmphasis(node: Emphasis, parent: Parents | undefined, state: State, info: Info): string {
  const siblings: readonly Nodes[] = parent?.children ?? [];
  const index = siblings.indexOf(node);
  const textOf = (sibling: Nodes | undefined): string => (sibling?.type === "text" ? plainText(sibling) : "");
  const neighbours = textOf(siblings[index - 1]).slice(-1) + textOf(siblings[index + 1]).slice(0, 1);
  const emphasis = WORD_CHARACTER.test(neighbours) || state.stack.includes("emphasis") ? "*" : "_";
  const { options } = state;
  state.options = { ...options, emphasis };
  const text = defaultHandlers.emphasis(node, parent, state, info);
  state.options = options;
  return text;
}
