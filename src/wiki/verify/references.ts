import type { Code, InlineCode, Link, Nodes } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import { SKIP, visit } from "unist-util-visit";
import { normalizeDiagram } from "../diagram/normalize.ts";
import { decodeUrl, draftUrl, isOutside, type LinkTarget, readTarget } from "../document/link-target.ts";
import { parseMarkdown, spanOf } from "../document/markdown.ts";
import { asNames, asPath, hasFileExtension, isSpelledAsCode } from "./code-span.ts";
import { isDenied, isToBeCreated } from "./hypothetical.ts";
import { commandLines, type Need, needsOf, simpleCommands } from "./shell.ts";

export type Reference = {
  /** As a reader would recognise it. */
  text: string;
  /** The node it stands in, and where that starts. */
  node: Nodes;
  offset: number;
  /** It stands in a link's text, and the link is a reference of its own. */
  isInLink?: boolean;
  /** Set when the sentence does not claim that it exists. */
  stance?: "to-create" | "denied";
} & (
  | { kind: "link"; target: LinkTarget; label: Label | undefined }
  | { kind: "path"; path: string }
  | { kind: "identifier"; names: string[] }
  | { kind: "command"; need: Need; line: string }
  | { kind: "url" }
  | { kind: "anchor"; anchor: string }
);

export type ReferenceOf<Kind extends Reference["kind"]> = Extract<Reference, { kind: Kind }>;

/** The symbol that a link's text may name. One plain word is not certain to be one: compare `parse` and `here`. */
export interface Label {
  names: string[];
  isCertain: boolean;
}

type TargetReader = (url: string) => LinkTarget | undefined;

const SHELL_FENCE = /^(sh|bash|zsh|fish|shell|console|shell-session|terminal|powershell|cmd|)$/;
const WEB_ADDRESS = /\b(?:https?:\/\/|www\.)[^\s"'`<>\\^|\u3000-\u303F\uFF00-\uFFEF]+/gi;
/** Words that are also programs, so that "make sure" in a fence of prose is not a command. */
const PROSE_AFTER_PROGRAM = /^(make|just) (sure|a|an|the|it|your|changes|like)\b/;

/** The paths, identifiers, commands, URLs and anchors that a block names. */
export function readReferences(draftMarkdown: string): Reference[] {
  return referencesIn(parseMarkdown(draftMarkdown));
}

export function referencesIn(tree: Nodes, targetOf: TargetReader = readTarget): Reference[] {
  const references: Reference[] = [];
  visit(tree, (node, index = 0, parent) => {
    if (node.type === "inlineCode") references.push(...inSentence(inCodeSpan(node), parent?.children ?? [], index));
    if (node.type === "code") references.push(...urlsInFence(node), ...inFence(node));
    if (node.type === "text") references.push(...urlsIn(node.value, node));
    if (node.type === "image" || node.type === "definition") references.push(...inUrl(node, undefined, targetOf));
    if (node.type !== "link") return undefined;
    references.push(...inLink(node, targetOf));
    return SKIP;
  });
  return references;
}

function at(node: Nodes, text: string): Pick<Reference, "text" | "node" | "offset"> {
  return { text, node, offset: spanOf(node).start };
}

function inSentence(references: Reference[], siblings: readonly Nodes[], index: number): Reference[] {
  const before = plainText(siblings.slice(Math.max(0, index - 3), index));
  const after = plainText(siblings[index + 1]);
  return references.map((reference) => {
    if (reference.kind !== "url" && isDenied(before)) return { ...reference, stance: "denied" };
    return reference.kind === "path" && isToBeCreated(before, after)
      ? { ...reference, stance: "to-create" }
      : reference;
  });
}

function inLink(link: Link, targetOf: TargetReader): Reference[] {
  const text = plainText(link).trim();
  const inText = link.children.flatMap((child) => referencesIn(child));
  const isCode = inText.some(({ node }) => node.type === "inlineCode");
  const path = isCode || /^[A-Z]\w+\.js$|^[^.]*[^/.]$/.test(text) ? undefined : asPath(text);
  if (path) inText.push({ kind: "path", path, ...at(link, text) });
  const label = path ? undefined : readLabel(text, inText);
  // The text of an outside link may name what is out there.
  const others = inText.filter((reference) => !(isOutside(link.url) && link.url.includes(reference.text)));
  return [...inUrl(link, label, targetOf), ...others.map((reference) => ({ ...reference, isInLink: true }))];
}

function readLabel(text: string, inText: Reference[]): Label | undefined {
  const [only, ...others] = inText;
  if (only)
    return only.kind === "identifier" && others.length === 0 ? { names: only.names, isCertain: true } : undefined;
  const names = /^[!-~]+$/.test(text) && !/^L\d+(-L?\d+)?$/.test(text) ? asNames(text) : undefined;
  return names && { names, isCertain: isSpelledAsCode(text) };
}

function inUrl(node: Nodes & { url: string }, label: Label | undefined, targetOf: TargetReader): Reference[] {
  const target = targetOf(node.url);
  if (target) return [{ kind: "link", target, label, ...at(node, decodeUrl(draftUrl(target))) }];
  if (/^#./.test(node.url)) return [{ kind: "anchor", anchor: decodeUrl(node.url.slice(1)), ...at(node, node.url) }];
  return /^https?:/i.test(node.url) ? [{ kind: "url", ...at(node, node.url) }] : [];
}

function inCodeSpan(node: InlineCode): Reference[] {
  const code = node.value.trim();
  const urls = urlsIn(code, node);
  const path = urls.length === 0 && asPath(code);
  if (path) return [{ kind: "path", path, ...at(node, code) }];
  const names = urls.length === 0 && asNames(code);
  if (names) return [{ kind: "identifier", names, ...at(node, code) }];
  return [...urls, ...commandsIn(code, node)];
}

function urlsInFence(node: Code): Reference[] {
  const isExample = (url: string): boolean => /^\w+:\/\/(\w+\.)?example\.(com|org)(\/|$)/.test(url);
  return urlsIn(node.value, node).filter(({ text }) => SHELL_FENCE.test(node.lang ?? "") || !isExample(text));
}

/** Example code may name anything, so only diagrams and shell fences are read. */
function inFence(node: Code): Reference[] {
  if (node.lang === "mermaid") return inDiagram(node);
  if (!SHELL_FENCE.test(node.lang ?? "")) return [];
  const lines = commandLines(node.value);
  // Where some lines have a prompt, the others are output.
  const prompted = lines.filter((line) => /^\s*\$ /.test(line));
  const typed = prompted.length > 0 ? prompted : lines;
  return typed.flatMap((line) => commandsIn(line, node));
}

/** A label such as `DevServer` may be just a phrase, but `runHooks` or `run_hooks` claims to be code. */
function inDiagram(node: Code): Reference[] {
  const diagram = normalizeDiagram(node.value);
  const labels = "labels" in diagram ? diagram.labels : [];
  const words = new Set(labels.flatMap((label) => label.match(/[\w./[\]@-]+/g) ?? []));
  return [...words].flatMap((word): Reference[] => {
    if (word.includes("/") && hasFileExtension(word)) return [{ kind: "path", path: word, ...at(node, word) }];
    const names = (word.match(/\w+/g) ?? []).filter((name) => /^[a-z]{2,}[A-Z]|[a-z]_[a-z]/.test(name));
    return names.map((name) => ({ kind: "identifier", names: [name], ...at(node, name) }));
  });
}

function commandsIn(line: string, node: Nodes): Reference[] {
  if (PROSE_AFTER_PROGRAM.test(line.trim())) return [];
  return simpleCommands(line.replace(/\\\r?\n/g, " ")).flatMap((command) =>
    needsOf(command).map((need): Reference => ({ kind: "command", need, line, ...at(node, command.join(" ")) })),
  );
}

function urlsIn(text: string, node: Nodes): Reference[] {
  return (text.match(WEB_ADDRESS) ?? []).map((url) => ({ kind: "url", ...at(node, withoutFinalPunctuation(url)) }));
}

function withoutFinalPunctuation(url: string): string {
  let end = url.length;
  while (".,;:!?)]".includes(url.charAt(end - 1))) end -= 1;
  return url.slice(0, end);
}
