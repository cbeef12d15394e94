import type { Code, InlineCode, Link, Nodes } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import { SKIP, visit } from "unist-util-visit";
import { evidenceLinks } from "../diagram/evidence.ts";
import { normalizeDiagram } from "../diagram/normalize.ts";
import { decodeUrl, draftUrl, isOutside, type LinkTarget, readTarget } from "../document/link-target.ts";
import { parseMarkdown, spanOf } from "../document/markdown.ts";
import { asNames, asPath, hasFileExtension, isSpelledAsCode } from "./code-span.ts";
import { type CommandNeed, commandLines, needsOf, simpleCommands } from "./shell.ts";

export type Reference = {
  /** As a reader would recognise it. */
  text: string;
  /** The node it is in, and where that starts. */
  node: Nodes;
  offset: number;
  /** It is part of a link's text; the link itself is a separate reference. */
  isInLink?: boolean;
  /** Set when the sentence says to create it, or that there is none. Such a reference is not checked. */
  exemption?: "to-create" | "denied";
} & (
  | { kind: "link"; target: LinkTarget; label: LinkLabel | undefined }
  | { kind: "path"; path: string }
  | { kind: "identifier"; names: string[] }
  | { kind: "command"; need: CommandNeed; line: string }
  | { kind: "url" }
  | { kind: "anchor"; anchor: string }
);

export type ReferenceOf<Kind extends Reference["kind"]> = Extract<Reference, { kind: Kind }>;

/** The symbol that a link's text may name. `isCertain` is false for a plain word, which may be prose, like `here`. */
export interface LinkLabel {
  names: string[];
  isCertain: boolean;
  isBackticked: boolean;
}

type TargetReader = (url: string) => LinkTarget | undefined;

const SHELL_FENCE = /^(sh|bash|zsh|fish|shell|console|shell-session|terminal|powershell|cmd|)$/;
const WEB_ADDRESS = /\b(?:https?:\/\/|www\.)[^\s"'`<>\\^|\u3000-\u303F\uFF00-\uFFEF]+/gi;
/** Words that are also programs, so that "make sure" in a fence of prose is not a command. */
const PROSE_AFTER_PROGRAM = /^(make|just) (sure|a|an|the|it|your|changes|like)\b/;

const FILLER =
  "(?: (?:a|an|the|your|new|own|local|empty|optional|config|configuration|test|file|folder|directory|module|named|called|at|like|such as))";

/** Words that ask the reader to create the path after them. Only bare verbs: "creates `x`" is a claim about code. */
const CREATE = endingIn(
  String.raw`(?<!(?:not|never|n['’]t) )\b(?:create|make|generate|write|add)${FILLER}{0,6}`,
  String.raw`\b(?:copy|rename|save)\b[^;]{0,60} (?:to|as)${FILLER}{0,3}`,
  String.raw`\b(?:put|place|save|store|set|write|add|define)\b[^.;]{0,60} (?:in|to) (?:a|an|your)${FILLER}{0,4}`,
  String.raw`\b(?:your|(?:user|app|application)['’]s|a new)${FILLER}{0,3}`,
  // German, French, Spanish, Portuguese, Italian, Dutch, Polish and Russian; then Chinese.
  String.raw`(?:^|\P{L})(?:erstellen?|legen?|créez|créer|cree|crear|crie|criar|creare|maak|utwórz|создайте)(?: [\p{L}'’]+){0,4}`,
  String.raw`(?:^|\P{L})crea (?:un|el)(?: \p{L}+){0,3}`,
  "(?:创建|新建|建立)[^。，]{0,8}",
);
/** Languages that put the verb after its object. */
const CREATE_AFTER =
  /^ ?(?:[^。、.,]{0,10}(?:を作成し[てま]|を作っ|생성하세요|만드세요|만듭니다)|(?:\p{L}+ ){0,2}(?:anlegen|erstellen)\b)/u;
/** Words that say there is no such thing as the name after them. */
const DENY = endingIn(
  String.raw`\b(?:is|are|has|have|needs?|uses?|ships?) no(?: separate| root| top-level)?`,
  String.raw`\b(?:not|never) (?:uses?|have|needs?)(?: an?)?`,
  String.raw`(?:^|\P{L})(?:keine?n?|pas de|no hay|não há|нет)`,
  "没有",
);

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

/** Each command in a block's code spans and shell fences, as words. */
export function commandsOfBlock(tree: Nodes): string[][] {
  const lines: string[] = [];
  visit(tree, (node) => {
    if (node.type === "inlineCode") lines.push(node.value);
    if (node.type === "code") lines.push(...typedLines(node));
  });
  return lines.flatMap(commandsOfLine);
}

function at(node: Nodes, text: string): Pick<Reference, "text" | "node" | "offset"> {
  return { text, node, offset: spanOf(node).start };
}

function inSentence(references: Reference[], siblings: readonly Nodes[], index: number): Reference[] {
  const before = plainText(siblings.slice(Math.max(0, index - 3), index)).slice(-120);
  const after = plainText(siblings[index + 1]).slice(0, 60);
  return references.map((reference) => {
    if (reference.kind !== "url" && DENY.test(before)) return { ...reference, exemption: "denied" };
    const isToCreate = reference.kind === "path" && (CREATE.test(before) || CREATE_AFTER.test(after));
    return isToCreate ? { ...reference, exemption: "to-create" } : reference;
  });
}

function inLink(link: Link, targetOf: TargetReader): Reference[] {
  const text = plainText(link).trim();
  const inText = link.children.flatMap((child) => referencesIn(child));
  const isCode = inText.some(({ node }) => node.type === "inlineCode");
  const path = isCode || /^[A-Z]\w+\.js$|^[^.]*[^/.]$/.test(text) ? undefined : asPath(text);
  if (path) inText.push({ kind: "path", path, ...at(link, text) });
  const label = path ? undefined : labelOf(text, inText);
  // The text of an outside link may name what is out there.
  const others = inText.filter((reference) => !(isOutside(link.url) && link.url.includes(reference.text)));
  return [...inUrl(link, label, targetOf), ...others.map((reference) => ({ ...reference, isInLink: true }))];
}

function labelOf(text: string, inText: Reference[]): LinkLabel | undefined {
  const [only, ...others] = inText;
  if (only)
    return only.kind === "identifier" && others.length === 0
      ? { names: only.names, isCertain: true, isBackticked: true }
      : undefined;
  const names = /^[!-~]+$/.test(text) && !/^L\d+(-L?\d+)?$/.test(text) ? asNames(text) : undefined;
  return names && { names, isCertain: isSpelledAsCode(text), isBackticked: false };
}

function inUrl(node: Nodes & { url: string }, label: LinkLabel | undefined, targetOf: TargetReader): Reference[] {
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
  if (node.lang === "mermaid") return [...inDiagram(node), ...inEvidence(node)];
  return typedLines(node).flatMap((line) => commandsIn(line, node));
}

function typedLines(node: Code): string[] {
  if (!SHELL_FENCE.test(node.lang ?? "")) return [];
  const lines = commandLines(node.value);
  // Where some lines have a prompt, the others are output.
  const prompted = lines.filter((line) => /^\s*\$ /.test(line));
  return prompted.length > 0 ? prompted : lines;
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

function inEvidence(node: Code): Reference[] {
  return evidenceLinks(node).map(({ text: _, ...target }) => ({
    kind: "link",
    target,
    label: undefined,
    ...at(node, decodeUrl(draftUrl(target))),
  }));
}

function commandsIn(line: string, node: Nodes): Reference[] {
  return commandsOfLine(line).flatMap((command) =>
    needsOf(command).map((need): Reference => ({ kind: "command", need, line, ...at(node, command.join(" ")) })),
  );
}

function commandsOfLine(line: string): string[][] {
  return PROSE_AFTER_PROGRAM.test(line.trim()) ? [] : simpleCommands(line.replace(/\\\r?\n/g, " "));
}

function urlsIn(text: string, node: Nodes): Reference[] {
  return (text.match(WEB_ADDRESS) ?? []).map((url) => ({ kind: "url", ...at(node, withoutFinalPunctuation(url)) }));
}

function withoutFinalPunctuation(url: string): string {
  let end = url.length;
  while (".,;:!?)]".includes(url.charAt(end - 1))) end -= 1;
  return url.slice(0, end);
}

function endingIn(...leads: string[]): RegExp {
  return new RegExp(`(?:${leads.join("|")})[ :]*$`, "iu");
}
