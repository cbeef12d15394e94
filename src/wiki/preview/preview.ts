import type { Root, RootContent } from "mdast";
import { visit } from "unist-util-visit";
import { normalizeDiagram } from "../diagram/normalize.ts";
import { isOutside } from "../document/link-target.ts";
import { publishForComment } from "../document/links.ts";
import { parseMarkdown, spanOf, writeMarkdown } from "../document/markdown.ts";
import { hasOpenAside, withoutAsides } from "../safety/asides.ts";
import { replaceLinks } from "../safety/sanitize.ts";
import { isTooDense, readUntrusted } from "../safety/untrusted.ts";

interface Preview {
  push(chunk: string): void;
  /** The finished blocks so far, safe for a check run and within the byte limit. */
  render(): Promise<string>;
}

const SEPARATOR = "\n\n";
const CUT_NOTE = "*The preview ends here; the wiki goes on.*";

/**
 * An unfinished block longer than this is parsed again only once it has grown by a quarter, to keep the work linear.
 */
const ALWAYS_REREAD = 1024;
const REREAD_GROWTH = 1.25;
/** Markdown rarely shrinks when published, so input beyond this multiple of the output limit is ignored. */
const INPUT_PER_OUTPUT_BYTE = 2;

/** Shows the model's answer while it streams. Each block is sanitised and shown once, when it is complete. */
export function createPreview(options: { webUrl: string | undefined; commit: string; maxBytes: number }): Preview {
  let inputRoom = Math.max(0, options.maxBytes * INPUT_PER_OUTPUT_BYTE);
  let partialLine = "";
  let hasBegun = false;
  let unfinished = "";
  let parseAtLength = 1;
  let outputRoom = options.maxBytes - Buffer.byteLength(SEPARATOR + CUT_NOTE);
  const shown: string[] = [];
  let rendering = Promise.resolve("");

  /** The Markdown that no later text can change, and that was not taken before. */
  function takeFinished(): string {
    if (unfinished.length < parseAtLength) return "";
    const mustWait = isTooDense(unfinished) || hasOpenAside(unfinished);
    if (!mustWait) unfinished = withoutAsides(unfinished);
    const finished = mustWait ? "" : unfinished.slice(0, finishedLength(unfinished));
    unfinished = unfinished.slice(finished.length);
    parseAtLength = unfinished.length < ALWAYS_REREAD ? unfinished.length + 1 : unfinished.length * REREAD_GROWTH;
    return finished;
  }

  async function showFinished(): Promise<string> {
    const finished = outputRoom < 0 ? "" : takeFinished();
    if (finished === "") return shown.join(SEPARATOR);
    const { tree } = await readUntrusted(finished);
    withoutUnverified(tree);
    for (const node of tree.children) {
      const markdown = publishForComment(writeMarkdown(node), options);
      outputRoom -= Buffer.byteLength(SEPARATOR + markdown);
      if (markdown !== "") shown.push(outputRoom < 0 ? CUT_NOTE : markdown);
      if (outputRoom < 0) break;
    }
    return shown.join(SEPARATOR);
  }

  return {
    push(chunk: string): void {
      if (outputRoom < 0) return;
      const accepted = chunk.slice(0, inputRoom);
      inputRoom -= accepted.length;
      const [first = "", ...others] = accepted.split("\n");
      partialLine += first;
      for (const next of others) {
        // What comes before the first heading is a preamble, or a fence around the whole answer.
        hasBegun ||= /^\uFEFF?#{1,2} /.test(partialLine);
        if (hasBegun) unfinished += `${partialLine.replace(/^\uFEFF|\r$/g, "")}\n`;
        partialLine = next;
      }
    },
    render(): Promise<string> {
      // Overlapping calls would append their blocks out of order.
      rendering = rendering.then(showFinished, showFinished);
      return rendering;
    },
  };
}

/** Unlinks outside addresses, which have not been checked yet, and empties diagrams that Mermaid could not draw. */
function withoutUnverified(tree: Root): void {
  replaceLinks(tree, (link) => (isOutside(link.url) ? link.children : [link]));
  visit(tree, (node) => {
    if (node.type === "text") node.value = node.value.replace(/(:(?=\/\/)|\bwww(?=\.))/gi, "$1\u200B");
    if (node.type !== "code" || node.lang !== "mermaid") return;
    const diagram = normalizeDiagram(node.value);
    node.value = "lines" in diagram ? diagram.lines.join("\n") : "";
  });
}

function finishedLength(lines: string): number {
  const last = parseMarkdown(lines).children.at(-1);
  if (!last || isClosed(last, lines)) return lines.length;
  return lines.lastIndexOf("\n", spanOf(last).start) + 1;
}

/** A list or a quote can continue after a blank line, so it is finished only when another block follows. */
function isClosed(node: RootContent, lines: string): boolean {
  if (node.type === "heading") return true;
  const { start, end } = spanOf(node);
  const isFence = node.type === "code" && /[`~]/.test(lines.charAt(start));
  const endsAtBlankLine = node.type === "paragraph" || node.type === "table" || isFence;
  return endsAtBlankLine && /^[ \t]*\n[ \t]*\n/.test(lines.slice(end));
}
