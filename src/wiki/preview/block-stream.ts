import type { RootContent } from "mdast";
import { parseMarkdown, spanOf } from "../document/markdown.ts";
import { isTooDense } from "../safety/density.ts";

interface BlockStream {
  push(chunk: string): void;
  /** The Markdown that no later text can change, and that was not taken before. */
  takeFinished(): string;
}

/** An open block longer than this is read again only after it has grown by a quarter, which keeps the work linear. */
const ALWAYS_REREAD = 1024;
const REREAD_GROWTH = 1.25;
/** Source is rarely longer than what it renders to, so this much of it fills any preview. */
const INPUT_PER_OUTPUT_BYTE = 2;

export function createBlockStream(maxOutputBytes: number): BlockStream {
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

/** A list or a quote can always go on, so it waits for the block that follows it. */
function isClosed(node: RootContent, lines: string): boolean {
  if (node.type === "heading") return true;
  const { start, end } = spanOf(node);
  const isFence = node.type === "code" && /[`~]/.test(lines.charAt(start));
  const endsAtBlankLine = node.type === "paragraph" || node.type === "table" || isFence;
  return endsAtBlankLine && /^[ \t]*\n[ \t]*\n/.test(lines.slice(end));
}
