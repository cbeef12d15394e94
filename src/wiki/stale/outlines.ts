import type { Definition } from "../../snapshot/codebase.ts";
import type { Block } from "../page/blocks.ts";
import { type Excerpt, type Finding, fingerprint } from "./finding.ts";
import type { Past } from "./history.ts";
import { hunksIn } from "./line-diff.ts";
import { spelling } from "./source-text.ts";
import { tokenize } from "./tokens.ts";
import { symbolOf } from "./trace.ts";

export interface OutlineChange {
  kind: "added" | "removed" | "signature";
  path: string;
  /** As it is now, or as it last was. */
  definition: Definition;
  /** All of its overloads' signatures at the head. */
  signature: string;
  excerpt: Excerpt;
}

const EXCERPT_LINES = 25;

/** The definitions of one file that have appeared, vanished or changed their signature. */
export async function outlineChanges(oldPath: string, past: Past): Promise<OutlineChange[]> {
  const revision = await past.revision(oldPath);
  if (!revision || past.head.files.get(revision.after.path)?.role !== "source") return [];
  const { path } = revision.after;
  const [before, after] = [
    byName((await past.base.outline(oldPath))?.definitions),
    byName((await past.head.outline(path))?.definitions),
  ];
  const signatureOf = (overloads: Definition[] = []): string =>
    [...new Set(overloads.map(({ signature }) => spelling(tokenize(signature, path))))].sort().join("\n");

  return [...new Set([...before.keys(), ...after.keys()])].flatMap((name): OutlineChange[] => {
    const [old, now] = [before.get(name)?.at(-1), after.get(name)?.at(-1)];
    const definition = now ?? old;
    const signature = signatureOf(after.get(name));
    if (!definition || (old && now && signature === signatureOf(before.get(name)))) return [];
    const opening = ({ lines }: Definition): Definition["lines"] => ({
      start: lines.start,
      end: Math.min(lines.end, lines.start + EXCERPT_LINES),
    });
    const hunks = old ? hunksIn(opening(old), revision.hunks) : [];
    // A signature can hold a constant's value, or be cut short: only the file's own tokens show a real change.
    if (old && now && spelling(revision.before.tokensIn(old.lines)) === spelling(revision.after.tokensIn(now.lines)))
      return [];
    const kind = old && now ? "signature" : now ? "added" : "removed";
    return [
      { kind, path, definition, signature, excerpt: { path, lines: now && opening(now), change: { revision, hunks } } },
    ];
  });
}

function byName(definitions: readonly Definition[] = []): Map<string, Definition[]> {
  const groups = new Map<string, Definition[]>();
  for (const definition of definitions) {
    const name = qualifiedName(definition);
    groups.set(name, [...(groups.get(name) ?? []), definition]);
  }
  return groups;
}

function qualifiedName({ parent, name }: Definition): string {
  return parent ? `${parent}.${name}` : name;
}

export function names(block: Block, { definition }: OutlineChange): boolean {
  return [...block.terms.references].some((reference) => symbolOf(reference) === definition.name);
}

export function outlineFinding(change: OutlineChange, since: string, block?: Block): Omit<Finding, "sectionId"> {
  const { kind, path, definition, signature, excerpt } = change;
  const name = qualifiedName(definition);
  const event = { added: "was added to", removed: "was removed from", signature: "changed its signature in" }[kind];
  return {
    text: `\`${name}\` ${event} ${path}`,
    cause: { since, path },
    block,
    subject: definition.name,
    excerpts: [excerpt],
    fingerprint: fingerprint("outline", block, path, name, signature),
  };
}
