import type { Nodes } from "mdast";
import { draftUrl, type LinkTarget, readTarget } from "../document/link-target.ts";

/**
 * What a box or an arrow of the model's diagram stands for. It is kept in the diagram, as a Mermaid comment:
 * `%% box Api: src/api` or `%% arrow Api Db: src/db.ts#L10-L20@<commit>`. Paths start at the repository's root.
 */
export interface DiagramNote {
  kind: "box" | "arrow";
  /** The box, or the two ends of the arrow. */
  ids: string[];
  /** Empty for a box that is outside the repository. */
  targets: LinkTarget[];
}

const NOTE = /^([ \t]*)%% (box|arrow) ([^:\n]+): ?(.*?)(?=\r?$)/gm;
const OUTSIDE = "outside";
const MAX_TARGETS = 8;

export function readEvidence(source: string): DiagramNote[] {
  return [...source.matchAll(NOTE)].map(([, , kind, ids = "", list = ""]) => ({
    kind: kind === "box" ? "box" : "arrow",
    ids: ids.split(/\s*-+>\s*|\s+/).filter(Boolean),
    targets: readTargets(list),
  }));
}

export function evidenceLinks(node: Nodes): (LinkTarget & { text: string })[] {
  if (node.type !== "code" || node.lang !== "mermaid") return [];
  return readEvidence(node.value).flatMap(({ ids, targets }) =>
    targets.map((target) => ({ text: textOf(ids), ...target })),
  );
}

export function writeNote({ kind, ids, targets }: DiagramNote): string {
  return `%% ${kind} ${ids.join(" ")}: ${targets.map(writeTarget).join(", ") || OUTSIDE}`;
}

/** Rewrites each target in a diagram's comments, and keeps every other byte. */
export function mapEvidence(source: string, change: (link: LinkTarget & { text: string }) => LinkTarget): string {
  return source.replace(NOTE, (line: string, indent: string) => {
    const notes = readEvidence(line).map((note) => ({
      ...note,
      targets: note.targets.map((target) => change({ text: textOf(note.ids), ...target })),
    }));
    return indent + notes.map(writeNote).join("");
  });
}

/** The words by which a reason names the link. They never look like a symbol. */
function textOf(ids: readonly string[]): string {
  return ids.length > 1 ? `the arrow from ${ids.join(" to ")}` : `the box ${ids.join("")}`;
}

function readTargets(list: string): LinkTarget[] {
  const entries = list.split(/,\s+/).map((entry) => entry.trim().replace(/^`|`$/g, ""));
  return entries.slice(0, MAX_TARGETS).flatMap((entry) => {
    const [, url = "", commit] = /^(.*?)(?:@([0-9a-f]{40,64}))?$/.exec(entry) ?? [];
    const target = url === OUTSIDE ? undefined : readTarget(url);
    return target ? [{ ...target, ...(commit && { commit }) }] : [];
  });
}

function writeTarget({ path, lines, commit }: LinkTarget): string {
  return draftUrl({ path, lines }) + (lines && commit ? `@${commit}` : "");
}
