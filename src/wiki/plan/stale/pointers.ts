import type { Nodes } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import { visit } from "unist-util-visit";
import { type Block, linksOf } from "../../document/blocks.ts";
import type { WikiPage } from "../wiki-page.ts";

const START_COLUMN = /^(?:start|begin)$|\b(?:start|begin|look) (?:at|in|with|from|here)\b|\b(?:where|place) to\b/i;
const GUIDE = /^(?:to (?:change|add|do)\b|(?:typical |common )?changes?$|task$)|\bwhere to\b/i;
/** Enough for "then" and "or". */
const MAX_JOINING_WORDS = 3;

/** Knows the cells of a page's "where to start" tables. An edit inside what they point at leaves them true. */
export class Pointers {
  readonly #page: WikiPage;
  readonly #cells = new Set<Nodes>();

  constructor(page: WikiPage) {
    this.#page = page;
    const isEnglish = /^en/i.test(page.wiki.config.language);
    let heading = "";
    let titles: string[] = [];
    for (const { kind, node } of page.document.blocks) {
      if (node.type === "heading") heading = plainText(node);
      if (node.type !== "tableRow") continue;
      if (kind === "head") titles = node.children.map((cell) => plainText(cell).trim());
      const [first, ...rest] = node.children;
      // In another language only the shape tells: a task in plain words, then places.
      const isGuide = isEnglish
        ? [heading, titles[0] ?? ""].some((title) => GUIDE.test(title)) ||
          titles.some((title) => START_COLUMN.test(title))
        : rest.every(isBare) && first?.children.every(({ type }) => type === "text") && !/\d/.test(plainText(first));
      for (const [index, cell] of rest.entries()) {
        if (START_COLUMN.test(titles[index + 1] ?? "") || (isGuide && isBare(cell))) this.#cells.add(cell);
      }
    }
  }

  /** Whether each of `linksOf(block)` is a pointer. */
  ofLinks(block: Block): boolean[] {
    return partsOf(block).flatMap((node) =>
      linksOf({ ...block, node }, this.#page.location).map(() => this.#cells.has(node)),
    );
  }

  /** The block's code spans, other than those in pointers. */
  claimedNames(block: Block): string[] {
    const names = new Set<string>();
    for (const part of partsOf(block).filter((node) => !this.#cells.has(node))) {
      visit(part, "inlineCode", ({ value }) => void names.add(value));
    }
    return [...names];
  }
}

function partsOf({ node }: Block): Nodes[] {
  return node.type === "tableRow" ? node.children : [node];
}

function isBare(cell: Extract<Nodes, { type: "tableCell" }>): boolean {
  const words = cell.children.flatMap((node) => (node.type === "text" && node.value.match(/\p{L}+/gu)) || []);
  return words.length <= MAX_JOINING_WORDS;
}
