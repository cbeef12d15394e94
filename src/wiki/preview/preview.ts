import type { Root, RootContent } from "mdast";
import { visit } from "unist-util-visit";
import { normalizeDiagram } from "../diagram/normalize.ts";
import { isOutside } from "../document/link-target.ts";
import { publishForComment } from "../document/links.ts";
import { parseMarkdown, spanOf, writeMarkdown } from "../document/markdown.ts";
import { replaceLinks } from "../safety/sanitize.ts";
import { isTooDense, readUntrusted } from "../safety/untrusted.ts";

export interface Preview {
  push(chunk: string): void;
  /** The finished blocks so far, safe for a check run and within the byte limit. */
  render(): Promise<string>;
}

const SEPARATOR = "\n\n";
const CUT_NOTE = "*The preview ends here; the wiki goes on.*";

interface BlockStream {
  push(chunk: string): void;
  /** The Markdown that no later text can change, and that was not taken before. */
  takeFinished(): string;
}

/**
 * An unfinished block longer than this is parsed again only once it has grown by a quarter, to keep the work linear.
 */
const ALWAYS_REREAD = 1024;
const REREAD_GROWTH = 1.25;
/** Markdown rarely shrinks when published, so input beyond this multiple of the output limit is ignored. */
const INPUT_PER_OUTPUT_BYTE = 2;

/** Shows the model's answer while it streams. Each block is sanitised and shown once, when it is complete. */
export function createPreview(options: { webUrl: string | undefined; commit: string; maxBytes: number }): Preview {
  const stream = createBlockStream(options.maxBytes);
  let room = options.maxBytes - Buffer.byteLength(SEPARATOR + CUT_NOTE);
  let shown = "";
  let isFull = room < 0;
  let rendering: Promise<unknown> = Promise.resolve();

  function show(markdown: string): void {
    shown += shown === "" ? markdown : SEPARATOR + markdown;
  }

  async function catchUp(): Promise<string> {
    const finished = isFull ? "" : stream.takeFinished();
    if (finished === "") return shown;
    const { tree } = await readUntrusted(finished);
    withoutUnverified(tree);
    for (const node of tree.children) {
      const markdown = publishForComment(writeMarkdown(node), options);
      room -= Buffer.byteLength(SEPARATOR + markdown);
      isFull = room < 0;
      if (markdown !== "") show(isFull ? CUT_NOTE : markdown);
      if (isFull) break;
    }
    return shown;
  }

  return {
    push(chunk: string): void {
      if (!isFull) stream.push(chunk);
    },
    render(): Promise<string> {
      // Overlapping calls would append their blocks out of order.
      const result = rendering.then(catchUp, catchUp);
      rendering = result;
      return result;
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

function createBlockStream(maxOutputBytes: number): BlockStream {
  let received = 0;
  let partialLine = "";
  let open = "";
  let rereadAt = 1;
  let hasBegun = false;

  function addLine(line: string): void {
    // What comes before the first heading is a preamble, or a fence around the whole answer.
    hasBegun ||= /^\uFEFF?#{1,2} /.test(line);
    if (hasBegun) open += `${line.replace(/^\uFEFF|\r$/g, "")}\n`;
  }

  return {
    push(chunk: string): void {
      const accepted = chunk.slice(0, Math.max(0, maxOutputBytes * INPUT_PER_OUTPUT_BYTE - received));
      received += accepted.length;
      const [first = "", ...others] = accepted.split("\n");
      partialLine += first;
      for (const next of others) {
        addLine(partialLine);
        partialLine = next;
      }
    },
    takeFinished(): string {
      if (open.length < rereadAt) return "";
      const finished = isTooDense(open) ? "" : open.slice(0, finishedLength(open));
      open = open.slice(finished.length);
      rereadAt = open.length < ALWAYS_REREAD ? open.length + 1 : open.length * REREAD_GROWTH;
      return finished;
    },
  };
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
