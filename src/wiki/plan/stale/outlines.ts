import type { Definition, LineRange } from "../../../code/codebase.ts";
import type { Block } from "../../document/blocks.ts";
import { byName } from "./definitions.ts";
import { type CodeExcerpt, type Doubt, identify } from "./finding.ts";
import type { Past, Revision } from "./history.ts";
import { hunksIn } from "./line-diff.ts";
import { SourceText, spelling } from "./source-text.ts";
import { findInOtherFiles, symbolOf } from "./trace.ts";

export interface OutlineChange {
  /** `undefined`: its definition is gone, but the file still has the name, as an alias or an import would. */
  kind: "added" | "removed" | "undefined" | "signature";
  path: string;
  /** With its class or receiver, as in `Store.save`. */
  name: string;
  /** As it is now, or as it last was. */
  definition: Definition;
  /** All of its overloads' signatures at the head. */
  signature: string;
  excerpt: CodeExcerpt;
}

const EXCERPT_LINES = 25;
const EVENTS = {
  added: "was added to",
  removed: "was removed from",
  undefined: "is still named, but no longer defined, in",
  signature: "changed its signature in",
};
const compared = new WeakMap<Revision, Promise<OutlineChange[]>>();

/** The definitions of one file that have appeared, vanished or changed their signature. */
export async function outlineChanges(oldPath: string, past: Past): Promise<OutlineChange[]> {
  const revision = await past.revision(oldPath);
  if (!revision || past.head.files.get(revision.after.path)?.role !== "source") return [];
  const changes = compared.get(revision) ?? compare(revision, past);
  compared.set(revision, changes);
  return changes;
}

async function compare(revision: Revision, past: Past): Promise<OutlineChange[]> {
  const before = byName(await past.base.outline(revision.before.path));
  const after = byName(await past.head.outline(revision.after.path));
  const changes: OutlineChange[] = [];
  for (const name of new Set([...before.keys(), ...after.keys()])) {
    const change = changeOf(name, before.get(name) ?? [], after.get(name) ?? [], revision);
    const hasMoved =
      change && !after.has(name) && (await findInOtherFiles(revision.before.path, change.definition.lines, past));
    if (change && !hasMoved) changes.push(change);
  }
  return changes;
}

function changeOf(
  name: string,
  olds: Definition[],
  currents: Definition[],
  revision: Revision,
): OutlineChange | undefined {
  const { path } = revision.after;
  const [old, now] = [olds.at(-1), currents.at(-1)];
  const definition = now ?? old;
  const signature = signatureOf(currents, path);
  if (!definition || (old && now && signature === signatureOf(olds, path))) return undefined;
  // A signature is put on one line and may be cut short, so only the file itself shows whether the code changed.
  const codeOf = (source: SourceText, all: Definition[]): string =>
    spelling(all.flatMap(({ lines }) => source.tokensIn(lines)));
  if (old && now && codeOf(revision.before, olds) === codeOf(revision.after, currents)) return undefined;

  const hunks = old ? hunksIn(openingOf(old), revision.hunks) : [];
  const uses = now ? [] : revision.after.tokens.filter(({ text }) => text === definition.name);
  const line = (
    uses.find((use) => revision.hunks.some(({ after }) => use.line >= after.start && use.line <= after.end)) ?? uses[0]
  )?.line;
  const lines = now ? openingOf(now) : line === undefined ? undefined : { start: line, end: line };
  const excerpt = { path, lines, change: { revision, hunks } };
  const kind = now ? (old ? "signature" : "added") : lines ? "undefined" : "removed";
  return { kind, path, name, definition, signature, excerpt };
}

function signatureOf(overloads: readonly Definition[], path: string): string {
  const spelled = overloads.map(({ signature }) =>
    withoutBody(spelling(new SourceText({ path, role: "source" }, signature).tokens)),
  );
  return [...new Set(spelled)].sort().join("\n");
}

/** Where a body is empty, or on the line that opens it, an outline may take it for part of the signature. */
function withoutBody(signature: string): string {
  return signature.replace(/(?<=\)(?: throws [\w ,.]+)?) \{ .*\}$|(?: ;)? end$| \{ \}$/, "");
}

function openingOf({ lines }: Definition): LineRange {
  return { start: lines.start, end: Math.min(lines.end, lines.start + EXCERPT_LINES) };
}

export function namesDefinition(block: Block, { definition }: OutlineChange): boolean {
  return [...block.terms.references].some((reference) => symbolOf(reference) === definition.name);
}

export function outlineFinding(change: OutlineChange, since: string, block?: Block): Doubt {
  const { kind, path, name, definition, signature, excerpt } = change;
  return {
    text: `\`${name}\` ${EVENTS[kind]} ${path}`,
    cause: { since, path },
    block,
    subject: definition.name,
    excerpts: [excerpt],
    ...identify("outline", block, path, name, signature),
  };
}
