import {
  EMPTY,
  encodeId,
  escapeLabel,
  indent,
  type NormalizedDiagram,
  readLabel,
  UNBALANCED,
  unreadable,
} from "./mermaid.ts";

interface Sequence {
  participants: Map<string, { kind: string; label: string }>;
  /** The keywords of the open blocks, outermost first. */
  blocks: string[];
  lines: string[];
  labels: string[];
}

const KEYWORDS =
  /^(participant|actor|as|end|loop|alt|else|opt|option|par|par_over|and|critical|break|rect|box|note|over|left|right|links?|title|create|destroy|(de)?activate|autonumber|off|details|properties|sequenceDiagram|acc\w+|constructor|toString|valueOf)$/i;
const PARTICIPANT = /^(?:create\s+)?(participant|actor)\s+(.+?)(?:\s+as\s+(.+))?$/i;
const MESSAGE = /^(.+?)\s*(<<--?>>|--?>>|--?>|--?\)|--?x(?![\w-]*\s*--?>))\s*[+-]?((?:[^:]|::)+?)\s*(?::(?!:)(.*))?$/;
const NOTE = /^note\s+(over|left of|right of)\s+([^:]+):(.*)$/i;
const BLOCK = /^(loop|alt|opt|par|critical|break|rect|box|else|and|option)(?:\s+(.*))?$/;
const BRANCH_OF: Record<string, string> = { else: "alt", and: "par", option: "critical" };
/** Decoration, which Mermaid refuses when it is unbalanced. */
const DECORATION = /^((de)?activate|destroy|title:?|links?|properties|details)\s/i;
const isShading = (block: string): boolean => block === "rect" || block === "box";

export function normalizeSequence(lines: readonly string[]): NormalizedDiagram {
  const sequence: Sequence = { participants: new Map(), blocks: [], lines: [], labels: [] };
  const misread = lines.find((line) => !readLine(line, sequence));
  if (misread) return unreadable(misread);
  if (sequence.blocks.length > 0) return UNBALANCED;
  if (sequence.participants.size === 0) return EMPTY;

  const participants = [...sequence.participants].map(([name, { kind, label }]) => {
    const id = idOf(name);
    return indent(0, `${kind} ${id}${label === id ? "" : ` as ${writeLabel(label, sequence)}`}`);
  });
  return { lines: ["sequenceDiagram", ...participants, ...sequence.lines], labels: sequence.labels };
}

function readLine(line: string, sequence: Sequence): boolean {
  const isMessageFromKeyword = /^\w+\s*--?[>x)]/.test(line);
  if (isMessageFromKeyword) return readMessage(line, sequence);
  if (DECORATION.test(line)) return true;
  if (/^autonumber\b/.test(line)) return add("autonumber", sequence);
  if (line === "end") return closeBlock(sequence);
  if (BLOCK.test(line)) return openBlock(line, sequence);
  return readParticipant(line, sequence) || readNote(line, sequence) || readMessage(line, sequence);
}

function readParticipant(line: string, sequence: Sequence): boolean {
  const [, kind, name = "", label = name] = PARTICIPANT.exec(line) ?? [];
  if (kind) sequence.participants.set(readLabel(name), { kind: kind.toLowerCase(), label: readLabel(label) });
  return kind !== undefined;
}

function readMessage(line: string, sequence: Sequence): boolean {
  const [, from, arrow, to, text = ""] = MESSAGE.exec(line) ?? [];
  if (!from || !to) return false;
  const ends = `${mention(from, sequence)}${arrow}${mention(to, sequence)}`;
  return add(`${ends}: ${writeLabel(readLabel(text), sequence)}`, sequence);
}

function readNote(line: string, sequence: Sequence): boolean {
  const [, place, names = "", text = ""] = NOTE.exec(line) ?? [];
  if (!place) return false;
  const ids = names.split(",", place.toLowerCase() === "over" ? 2 : 1).map((name) => mention(name, sequence));
  return add(`Note ${place.toLowerCase()} ${ids.join(",")}: ${writeLabel(readLabel(text), sequence)}`, sequence);
}

function openBlock(line: string, sequence: Sequence): boolean {
  const [, keyword = "", text = ""] = BLOCK.exec(line) ?? [];
  const parent = BRANCH_OF[keyword];
  if (parent && sequence.blocks.pop() !== parent) return false;
  if (!isShading(keyword)) add(text ? `${keyword} ${writeLabel(readLabel(text), sequence)}` : keyword, sequence);
  sequence.blocks.push(parent ?? keyword);
  return true;
}

function closeBlock(sequence: Sequence): boolean {
  const block = sequence.blocks.pop();
  if (block === undefined || isShading(block)) return block !== undefined;
  // Mermaid parses a block with nothing in it, and then cannot measure it.
  const isEmpty = BLOCK.test(sequence.lines.at(-1)?.trim() ?? "");
  return !isEmpty && add("end", sequence);
}

function add(line: string, sequence: Sequence): true {
  sequence.lines.push(indent(sequence.blocks.filter((block) => !isShading(block)).length, line));
  return true;
}

function mention(written: string, { participants }: Sequence): string {
  const name = readLabel(written);
  if (!participants.has(name)) participants.set(name, { kind: "participant", label: name });
  return idOf(name);
}

function idOf(name: string): string {
  return /^[A-Za-z]\w*$/.test(name) && !KEYWORDS.test(name) ? name : encodeId(name);
}

function writeLabel(text: string, sequence: Sequence): string {
  sequence.labels.push(text);
  return escapeLabel(text);
}
