import type { Html, RootContent } from "mdast";

const TAG = /^<(\/?)([a-z][a-z\d-]*)([^>]*)>$/i;
/** Elements whose content is not meant to be read. */
const UNREAD = new Set(["script", "style", "iframe", "object", "svg", "math", "template", "textarea", "noscript"]);
const SPACING = new Set(["br", "hr", "wbr"]);

export function withoutComments(text: string): string {
  let rest = text;
  // Taking one comment out can bring the halves of another together.
  while (rest.includes("<!--")) rest = rest.replace(/<!--.*?(-->|$)/gs, "");
  return rest;
}

/**
 * Takes the HTML out of a run of inline nodes. Markup goes and its words stay. A lone, plain tag is a word of the
 * sentence, as in `Vec<String>` or "injects a <script> tag", so it stays as code.
 */
export function withoutInlineHtml(nodes: readonly RootContent[]): RootContent[] {
  const closed = new Set(nodes.map(readTag).flatMap((tag) => (tag?.isClosing ? [tag.name] : [])));
  const kept: RootContent[] = [];
  let hiddenUntil: string | undefined;

  for (const node of nodes) {
    const tag = readTag(node);
    if (hiddenUntil) {
      if (tag?.isClosing && tag.name === hiddenUntil) hiddenUntil = undefined;
    } else if (node.type !== "html") {
      kept.push(node);
    } else if (tag && closed.has(tag.name)) {
      if (!tag.isClosing && UNREAD.has(tag.name)) hiddenUntil = tag.name;
    } else if (tag?.isPlain) {
      kept.push(asWord(node, tag.name, kept.at(-1)));
    }
  }
  return kept;
}

function readTag(node: RootContent): { name: string; isClosing: boolean; isPlain: boolean } | undefined {
  const [, slash, name, attributes = ""] = (node.type === "html" && TAG.exec(node.value)) || [];
  return name ? { name: name.toLowerCase(), isClosing: slash === "/", isPlain: !attributes.includes("=") } : undefined;
}

function asWord(node: Html, name: string, previous: RootContent | undefined): RootContent {
  if (SPACING.has(name)) return { type: "text", value: " " };
  const isTypeArgument = previous?.type === "text" && /\w$/.test(previous.value) && /^<[A-Z]/.test(node.value);
  return { type: isTypeArgument ? "text" : "inlineCode", value: node.value };
}
