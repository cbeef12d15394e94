import type { Root } from "mdast";
import { visit } from "unist-util-visit";
import { normalizeDiagram } from "../diagram/normalize.ts";
import { isOutside } from "../document/link-target.ts";
import { publishForComment } from "../document/links.ts";
import { writeMarkdown } from "../document/markdown.ts";
import { replaceLinks } from "../safety/sanitize.ts";
import { readUntrusted } from "../safety/untrusted.ts";
import { createBlockStream } from "./block-stream.ts";

export interface Preview {
  push(chunk: string): void;
  /** The finished blocks so far, safe for a check run and within the byte limit. */
  render(): Promise<string>;
}

const SEPARATOR = "\n\n";
const CUT_NOTE = "*The preview ends here; the wiki goes on.*";

/** Each block is parsed and made safe once, when it is complete, so nothing is ever shown in half or redone. */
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

/** Outside addresses have not been checked yet, so none is a link. A diagram shows only if it will draw. */
function withoutUnverified(tree: Root): void {
  replaceLinks(tree, (link) => (isOutside(link.url) ? link.children : [link]));
  visit(tree, (node) => {
    if (node.type === "text") node.value = node.value.replace(/(:(?=\/\/)|\bwww(?=\.))/gi, "$1\u200B");
    if (node.type !== "code" || node.lang !== "mermaid") return;
    const diagram = normalizeDiagram(node.value);
    node.value = "lines" in diagram ? diagram.lines.join("\n") : "";
  });
}
