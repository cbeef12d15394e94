import type { Nodes } from "mdast";
import { z } from "zod";
import { WikiError } from "../../errors.ts";
import { type Entry, type SectionState, TOP } from "./state.ts";
import { type Topic, topicSchema } from "./topic.ts";

const VERSION = 2;
const TARGET = /^wikiwright:(\d+)$/;
const BROKEN_DEFINITION = /^ {0,3}\[\/\/\]:\s+wikiwright:/;
const ENTRY = /^(?:([\w%-]+):)?(\w{6})(?:\.(\w*)\.(\w*)\.(\w*))?(?:\+(\d+))?$/;

export type Marker =
  /** Every entry starts in `state.removed`; `readDocument` moves out those whose blocks it finds. */
  | { kind: "section"; state: SectionState }
  | { kind: "correction"; instruction: string }
  | { kind: "topic"; topic: Topic }
  | { kind: "damaged" };

const list = z
  .string()
  .default("")
  .transform((text) => text.split(",").filter(Boolean));
const optionalCommit = z
  .string()
  .regex(/^[0-9a-f]{40,64}$/)
  .optional()
  .catch(undefined);
const fieldsSchema = z.object({
  section: z.string().optional(),
  sections: list,
  children: list,
  modules: z.string().default(""),
  path: z.string().optional(),
  commit: list.pipe(z.tuple([z.string().regex(/^[0-9a-f]{40,64}$/)], z.string().regex(/^[0-9a-f]{40,64}$/))),
  read: optionalCommit,
  relinked: optionalCommit,
  by: z.enum(["model", "none"]),
  steering: z.string(),
  blocks: list,
});

/**
 * A marker is a link reference definition: unlike an HTML comment, it is invisible in MDX too. Its target is not the
 * usual `#`, which Prettier can wrap onto a line of its own, where it becomes a heading.
 */
export function readMarker(node: Nodes, source: string): Marker | undefined {
  if (node.type === "paragraph" && BROKEN_DEFINITION.test(source)) return { kind: "damaged" };
  if (node.type !== "definition" || node.identifier !== "//") return undefined;
  const version = TARGET.exec(node.url)?.[1];
  if (version === undefined) return undefined;
  if (Number(version) > VERSION) {
    throw new WikiError("wiki-state", {
      problem: `The wiki has version ${version} markers, from a newer Wikiwright; this one reads up to version ${VERSION}.`,
      advice: "Upgrade Wikiwright. The wiki was left as it is.",
    });
  }

  const [kind, ...words] = (node.title ?? "").split(/\s+/);
  if (kind === "correction") return { kind, instruction: decode(words.join(" ")) };
  if (kind === "topic") return readTopic(words);
  const state = readState([kind ?? "", ...words]);
  return state ? { kind: "section", state } : { kind: "damaged" };
}

function readTopic(words: string[]): Marker {
  const fields = new Map(words.map((word) => [word.split("=")[0], word.split("=")[1] ?? ""]));
  const listOf = (name: string): string[] =>
    (fields.get(name) ?? "")
      .split(",")
      .filter(Boolean)
      .map((text) => decode(text.replaceAll("+", " ")));
  const [slug, title, purpose, weight] = ["slug", "title", "purpose", "weight"].map((name) => listOf(name)[0]);
  const topic = topicSchema.safeParse({
    slug,
    title,
    purpose,
    weight,
    paths: listOf("paths"),
    sections: listOf("sections"),
  }).data;
  return topic ? { kind: "topic", topic } : { kind: "damaged" };
}

/** Version 2, so that a release that knows no topics refuses the wiki rather than deleting their pages. */
export function writeTopicMarker({ slug, title, purpose, paths, sections, weight }: Topic): string {
  const fields = {
    slug: [slug],
    title: [title],
    purpose: purpose ? [purpose] : [],
    weight: [`${weight}`],
    sections,
    paths,
  };
  const words = Object.entries(fields)
    .filter(([, values]) => values.length > 0)
    .map(
      ([name, values]) =>
        `${name}=${values.map((text) => encode(text, /[^\p{L}\p{M}\p{N} ./_-]/gu).replaceAll(" ", "+"))}`,
    );
  return wrap(`topic ${words.join(" ")}`, 2);
}

function readState(words: string[]): SectionState | undefined {
  const parsed = fieldsSchema.safeParse(Object.fromEntries(words.map((word) => word.split("=", 2))));
  if (!parsed.success) return undefined;
  const { section, sections, children, modules, path, commit, read, relinked, by, steering, blocks } = parsed.data;
  const removed = blocks.flatMap((text) => readEntry(text, commit) ?? []);
  const common = { commit: commit[0], read, relinked, writer: by, steering, removed };
  if (words[0] !== "page") return section === undefined ? undefined : { ...common, id: decode(section) };
  const page = { sections: sections.map(decode), children: children.map(decode), modules, path: path && decode(path) };
  return { ...common, id: TOP, page };
}

function readEntry(text: string, commits: [string, ...string[]]): Entry | undefined {
  const [, role, hash, references = "", words = "", files = "", index = "0"] = ENTRY.exec(text) ?? [];
  if (hash === undefined) return undefined;
  const commit = commits[Number(index)] ?? commits[0];
  return { hash, role: role && decode(role), sketch: { references, words }, files, commit };
}

/** `live` are the entries of the blocks that are still in the section. */
export function writeSectionMarker(state: SectionState, live: readonly Entry[]): string {
  const commits = [...new Set([state.commit, ...live.map((entry) => entry.commit)])];
  const entries = [
    ...live.map((entry) => writeEntry(entry, commits.indexOf(entry.commit))),
    ...state.removed.map((entry) => writeEntry(entry, 0)),
  ];
  const read = state.read && state.read !== state.commit ? [`read=${state.read}`] : [];
  const fields = [
    `commit=${commits}`,
    ...read,
    ...(state.relinked ? [`relinked=${state.relinked}`] : []),
    `by=${state.writer}`,
    `steering=${state.steering}`,
    `blocks=${entries}`,
  ];
  return wrap([...identityOf(state), ...fields].join(" "));
}

function identityOf({ id, page }: SectionState): string[] {
  if (!page) return [`section=${encodeName(id)}`];
  const children = page.children.length > 0 ? [`children=${page.children.map(encodeName)}`] : [];
  const path = page.path ? [`path=${encode(page.path, /[^\p{L}\p{M}\p{N}./_-]/gu)}`] : [];
  return ["page", ...path, `sections=${page.sections.map(encodeName)}`, ...children, `modules=${page.modules}`];
}

function writeEntry({ role, hash, sketch, files }: Entry, commitIndex: number): string {
  const details = sketch.references || sketch.words || files ? `.${sketch.references}.${sketch.words}.${files}` : "";
  return `${role ? `${encodeName(role)}:` : ""}${hash}${details}${commitIndex > 0 ? `+${commitIndex}` : ""}`;
}

/** The instruction stays readable, so that a reviewer sees it and a maintainer can delete it. */
export function writeCorrectionMarker(instruction: string): string {
  return wrap(`correction ${encode(instruction, /[^\p{L}\p{M}\p{N} .,:;/?!_-]/gu)}`);
}

function wrap(body: string, version = 1): string {
  return `[//]: wikiwright:${version} "${body}"`;
}

function encodeName(name: string): string {
  return encode(name, /[^\p{L}\p{M}\p{N}_-]/gu);
}

function encode(text: string, unsafe: RegExp): string {
  return text.replace(unsafe, (character) => Buffer.from(character).toString("hex").replace(/../g, "%$&"));
}

function decode(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}
