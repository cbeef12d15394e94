import { type Block, isPersons } from "../document/blocks.ts";
import { type BotSection, sectionsOf } from "../document/document.ts";
import { decodeUrl, draftUrl } from "../document/link-target.ts";
import { isProse, ROLES } from "../document/state.ts";
import type { BrokenReference } from "../report.ts";
import { findBroken } from "../verify/broken.ts";
import { type CodeExcerpt, type Finding, identify, withReplacement } from "./stale/finding.ts";
import type { Staleness } from "./stale/index.ts";
import { subjectOf, symbolOf } from "./stale/trace.ts";
import type { WikiPage } from "./wiki-page.ts";

export interface BrokenBlock extends BrokenReference {
  block: Block;
}

const CONTEXT_LINES = 6;

/** Every broken reference of the page as it was read, with the block it stands in. */
export async function brokenReferences(page: WikiPage): Promise<BrokenBlock[]> {
  const { document, original, spec } = page;
  const found = await stillBroken(original.slice(document.prefix.length), page);
  return found.flatMap(({ reference, reason, offset }) => {
    const block = document.blocks.findLast(({ origin }) => origin !== undefined && origin.offset <= offset);
    const isAboutCode = block && !block.marker && block.entry?.role !== ROLES.notice;
    return isAboutCode ? [{ page: spec.path, reference, reason, block }] : [];
  });
}

function stillBroken(text: string, { location, codebase, wikiPaths }: WikiPage): ReturnType<typeof findBroken> {
  return findBroken(text, location, codebase, { wikiPaths });
}

/** What only a person can fix: broken references in their own text, and markers that cannot be read. */
export function pointOut(page: WikiPage, broken: readonly BrokenBlock[]): BrokenReference[] {
  const theirs = broken.filter(({ block }) => isPersons(block)).map(({ block, ...reference }) => reference);
  const damaged = sectionsOf(page.document)
    .filter(({ blocks }) => blocks.some(({ marker }) => marker?.kind === "damaged"))
    .map(({ title }) => ({
      page: page.spec.path,
      reference: `The marker under "${title}"`,
      reason: "cannot be read, so the text it describes is kept as a person's and no longer updated",
    }));
  return [...theirs, ...damaged];
}

/** The broken references in the bot's prose that no link fix sets right. */
export async function brokenFindings(
  page: WikiPage,
  sections: readonly BotSection[],
  broken: readonly BrokenBlock[],
  { linkFixes, traces }: Staleness,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const { blocks, state } of sections) {
    for (const block of blocks.filter(({ entry }) => isProse(entry))) {
      const own = broken.filter((reference) => reference.block === block);
      const fix = own.length > 0 ? linkFixes.find((candidate) => candidate.block === block) : undefined;
      const left = fix ? await stillBroken(fix.text, page) : own;
      for (const { reference, reason } of left) {
        const linked = traces.get(block)?.find(({ link }) => decodeUrl(draftUrl(link)) === reference);
        const clues = await cluesFor(reference, state.commit, page);
        const path = linked?.path ?? clues[0]?.path;
        findings.push(
          withReplacement({
            text: reason.startsWith(reference) ? reason : `\`${reference}\`: ${reason}`,
            cause: path === undefined ? undefined : { since: linked?.since ?? state.commit, path },
            subject: linked ? subjectOf(linked) : symbolOf(reference.split(" ").at(-1) ?? ""),
            sectionId: state.id,
            block,
            broken: reference,
            excerpts: clues,
            ...identify("broken", block, reference.replace(/#L\d.*/, "")),
          }),
        );
      }
    }
  }
  return findings;
}

/** The changes that removed a name, which show what has taken its place. For a command, the name is its last word. */
async function cluesFor(reference: string, since: string, page: WikiPage): Promise<CodeExcerpt[]> {
  const past = await page.history(since);
  const name = reference
    .replace(/\(\)$|#L\d.*/, "")
    .split(/[\s.]/)
    .findLast((word) => /^[\w$][\w$:-]+$/.test(word));
  if (!past || !name || past.base.files.has(reference.replace(/#.*/, ""))) return [];
  const clues: CodeExcerpt[] = [];
  const isCommand = reference.includes(" ");
  const changed = past.changes.filter(({ oldPath }) => {
    const role = past.base.files.get(oldPath)?.role;
    return isCommand ? role === "manifest" || role === "build" : role === "source";
  });
  for (const { oldPath } of changed) {
    if (clues.length >= 2) break;
    if (!(await past.base.read(oldPath))?.includes(name)) continue;
    const revision = await past.revision(oldPath);
    const hunk = revision?.hunks.find(({ before }) =>
      revision.before.lines
        .slice(before.start - 1, before.end)
        .join("\n")
        .includes(name),
    );
    if (!revision || !hunk) continue;
    const lines = { start: Math.max(1, hunk.after.start - CONTEXT_LINES), end: hunk.after.end + CONTEXT_LINES };
    clues.push({ path: revision.after.path, lines, change: { revision, hunks: [hunk] } });
  }
  return clues;
}
