import { closesFence, openingFence } from "./text.ts";

/** What CommonMark makes of one line. `continuation` is a paragraph's second or later line. */
export interface MarkdownLine {
  kind: "blank" | "code" | "html" | "heading" | "underline" | "rule" | "paragraph" | "continuation";
  /** Without its indentation and the marks of the quotes and list items around it. */
  text: string;
  isNested: boolean;
  isQuoted: boolean;
}

/** A quote, or a list item with the indentation that continues it. */
type Container = ">" | { width: number; isEmpty: boolean };
/** The block that the next line may continue. */
type OpenBlock = { kind: "paragraph" } | { kind: "code"; marks: string } | { kind: "html"; end: RegExp };

const MAX_NESTING = 20;
const QUOTE_MARK = /^ {0,3}> ?/;
const LIST_MARK = /^( {0,3}(?:[-*+]|(\d{1,9})[.)]))( +|$)/;
const RULE = /^ {0,3}([-*_])(?: *\1){2,} *$/;
const UNDERLINE = /^ {0,3}(=+|-+) *$/;
const BLANK = /^ *$/;
const BLOCK_TAGS =
  `address article aside base basefont blockquote body caption center col colgroup dd details dialog dir
  div dl dt fieldset figcaption figure footer form frame frameset h[1-6] head header hr html iframe legend li link main
  menu menuitem nav noframes ol optgroup option p param search section summary table tbody td tfoot th thead title tr
  track ul`.replace(/\s+/g, "|");
const HTML_BLOCKS: [start: RegExp, end: RegExp][] = [
  [/^<(pre|script|style|textarea)( |>|$)/i, /<\/(pre|script|style|textarea)>/i],
  [/^<!--/, /-->/],
  [/^<\?/, /\?>/],
  [/^<!\[CDATA\[/, /\]\]>/],
  [/^<![a-z]/i, />/],
  [new RegExp(`^</?(${BLOCK_TAGS})( |/?>|$)`, "i"), BLANK],
];
const LONE_TAG =
  /^(<[a-z][a-z\d-]*( +[a-z_:][\w.:-]*( *= *([^ "'=<>`]+|'[^']*'|"[^"]*"))?)* *\/?>|<\/[a-z][a-z\d-]* *>) *$/i;

function expandTabs(line: string): string {
  let added = 0;
  return line.replace(/\t/g, (_, offset: number) => {
    const width = 4 - ((offset + added) % 4);
    added += width - 1;
    return " ".repeat(width);
  });
}

/** How many of the open containers a line continues, and what follows their marks. */
function continueContainers(line: string, containers: readonly Container[]): { count: number; rest: string } {
  let rest = line;
  for (const [count, container] of containers.entries()) {
    if (container === ">") {
      if (!QUOTE_MARK.test(rest)) return { count, rest };
      rest = rest.replace(QUOTE_MARK, "");
      continue;
    }
    if (BLANK.test(rest) ? container.isEmpty : !rest.startsWith(" ".repeat(container.width))) return { count, rest };
    container.isEmpty = false;
    rest = rest.slice(container.width);
  }
  return { count: containers.length, rest };
}

function openContainer(text: string, interrupts: boolean): { container: Container; rest: string } | undefined {
  if (QUOTE_MARK.test(text)) return { container: ">", rest: text.replace(QUOTE_MARK, "") };
  const [whole, mark = "", number = "1", gap = ""] = LIST_MARK.exec(text) ?? [];
  const isEmpty = whole === text;
  if (whole === undefined || RULE.test(text) || (interrupts && (isEmpty || number !== "1"))) return undefined;
  const width = mark.length + (isEmpty || gap.length > 4 ? 1 : gap.length);
  return { container: { width, isEmpty }, rest: text.slice(width) };
}

function startBlock(rest: string, isAfterText: boolean): [MarkdownLine["kind"], OpenBlock?] {
  if (BLANK.test(rest)) return ["blank"];
  if (rest.startsWith("    ")) return isAfterText ? ["continuation"] : ["code"];
  const text = rest.replace(/^ +/, "");
  if (/^#{1,6}( |$)/.test(text)) return ["heading"];
  if (RULE.test(text)) return ["rule"];
  const fence = /^[`~]/.test(text) ? openingFence(text) : undefined;
  if (fence) return ["code", { kind: "code", marks: fence.marks }];
  const [, end] = HTML_BLOCKS.find(([start]) => start.test(text)) ?? [];
  if (end) return end.test(text) ? ["html"] : ["html", { kind: "html", end }];
  if (isAfterText) return ["continuation"];
  return LONE_TAG.test(text) ? ["html", { kind: "html", end: BLANK }] : ["paragraph", { kind: "paragraph" }];
}

/** CommonMark's block structure in one linear pass, for text that is too long or too little trusted to be parsed. */
export function readMarkdownLines(lines: readonly string[]): MarkdownLine[] {
  let containers: Container[] = [];
  let open: OpenBlock | undefined;

  function read(line: string): [MarkdownLine["kind"], rest: string] {
    let { count, rest } = continueContainers(expandTabs(line), containers);
    const continued = count === containers.length ? open : undefined;
    if (continued?.kind === "code") {
      if (!rest.startsWith("    ") && closesFence(rest, continued.marks)) open = undefined;
      return ["code", rest];
    }
    if (continued?.kind === "html") {
      if (continued.end.test(rest)) open = undefined;
      return [continued.end === BLANK && !open ? "blank" : "html", rest];
    }
    if (continued && UNDERLINE.test(rest)) {
      open = undefined;
      return ["underline", rest];
    }
    const kept = containers.slice(0, count);
    while (kept.length < MAX_NESTING) {
      const opened = openContainer(rest, continued !== undefined && kept.length === count);
      if (!opened) break;
      kept.push(opened.container);
      rest = opened.rest;
    }
    const [kind, block] = startBlock(rest, open?.kind === "paragraph" && kept.length === count);
    // A paragraph stays in its quote or list item even when a later line leaves out the marks.
    if (kind !== "continuation") [containers, open] = [kept, block];
    return [kind, rest];
  }

  return lines.map((line) => {
    const [kind, rest] = read(line);
    return { kind, text: rest.trim(), isNested: containers.length > 0, isQuoted: containers.includes(">") };
  });
}
