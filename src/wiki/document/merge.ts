import { addsPeoplesWords, botSections, type Document, findSection, readDocument, renderDocument } from "./document.ts";
import { applyEdits } from "./edit/apply.ts";
import { mergeBlocks, type Versions } from "./merge-blocks.ts";
import type { SectionState } from "./state.ts";

/**
 * A three-way merge of a page, block by block, so that running a formatter on one side causes no conflict. Where both
 * sides changed a block, a person's text wins over the bot's, and two people's texts both stay. An undefined version,
 * or result, means that the file does not exist.
 */
export function mergePage({ base, defaultBranch, pullRequest }: Versions<string | undefined>): string | undefined {
  if (defaultBranch === base || defaultBranch === pullRequest) return pullRequest;
  if (pullRequest === base) return defaultBranch;
  if (defaultBranch === undefined || pullRequest === undefined) {
    const survivor = defaultBranch ?? pullRequest ?? "";
    return addsPeoplesWords(readDocument(survivor), readDocument(base ?? "")) ? survivor : undefined;
  }
  const merged = readDocument(defaultBranch);
  const versions = { base: readDocument(base ?? ""), defaultBranch: merged, pullRequest: readDocument(pullRequest) };
  keepOnePlan(versions);
  const { opening, edits } = mergeBlocks(versions);
  applyEdits(merged, edits);
  merged.blocks.unshift(...opening);
  merged.prefix = mergePrefix(versions);
  mergeStates(versions);
  return renderDocument(merged);
}

/** Where both sides planned a deep wiki anew, the default branch's plan stands: together they would overlap. */
function keepOnePlan({ base, defaultBranch, pullRequest }: Versions<Document>): void {
  const slugsOf = ({ blocks }: Document): string[] =>
    blocks.flatMap(({ marker }) => (marker?.kind === "topic" ? marker.topic.slug : []));
  const old = slugsOf(base);
  const isNewPlan = (slugs: string[]): boolean =>
    slugs.some((slug) => !old.includes(slug)) && (old.length === 0 || old.some((slug) => !slugs.includes(slug)));
  if (!isNewPlan(slugsOf(defaultBranch)) || !isNewPlan(slugsOf(pullRequest))) return;
  for (const version of [base, pullRequest])
    version.blocks = version.blocks.filter(({ marker }) => marker?.kind !== "topic");
}

/** Only people change front matter, so where both sides changed it, the new lines of both are kept. */
function mergePrefix({ base, defaultBranch, pullRequest }: Versions<Document>): string {
  const linesOf = ({ prefix }: Document): string[] => prefix.replace("\uFEFF", "").split(/\r?\n/);
  if (linesOf(pullRequest).join() === linesOf(base).join()) return defaultBranch.prefix;
  if (defaultBranch.prefix === base.prefix || !defaultBranch.prefix.includes("\n")) return pullRequest.prefix;
  const known = new Set([...linesOf(base), ...linesOf(defaultBranch)]);
  const added = linesOf(pullRequest).filter((line) => !known.has(line));
  const lines = defaultBranch.prefix.split(/\r?\n/);
  return lines.toSpliced(-2, 0, ...added).join(defaultBranch.lineEnd);
}

function mergeStates({ base, defaultBranch: merged, pullRequest }: Versions<Document>): void {
  for (const { blocks, state } of botSections(merged)) {
    const theirs = findSection(pullRequest, state.id)?.state;
    const common = findSection(base, state.id)?.state;
    if (!theirs || theirs === state) continue;
    const present = new Set(blocks.map(({ entry }) => entry?.hash));
    const removed = [...state.removed, ...theirs.removed].filter(({ hash }) => !present.has(hash));
    state.removed = [...new Map(removed.map((entry) => [entry.hash, entry])).values()];
    if (common) takeChangedFields(state, theirs, common);
  }
}

/** Where both sides changed a field, the default branch's value wins. At worst, a commit is then examined twice. */
function takeChangedFields(ours: SectionState, theirs: SectionState, common: SectionState): void {
  const pick = <T>(own: T, other: T, original: T): T => (own === original ? other : own);
  ours.commit = pick(ours.commit, theirs.commit, common.commit);
  ours.read = pick(ours.read, theirs.read, common.read);
  ours.relinked = pick(ours.relinked, theirs.relinked, common.relinked);
  ours.writer = pick(ours.writer, theirs.writer, common.writer);
  ours.steering = pick(ours.steering, theirs.steering, common.steering);
  if (!ours.page || !theirs.page || !common.page) return;
  ours.page = {
    sections: mergeNames(ours.page.sections, theirs.page.sections, common.page.sections),
    children: mergeNames(ours.page.children, theirs.page.children, common.page.children),
    modules: pick(ours.page.modules, theirs.page.modules, common.page.modules),
    path: pick(ours.page.path, theirs.page.path, common.page.path),
  };
}

function mergeNames(ours: string[], theirs: string[], common: string[]): string[] {
  const isDropped = (name: string): boolean => common.includes(name) && !(ours.includes(name) && theirs.includes(name));
  return [...new Set([...ours, ...theirs])].filter((name) => !isDropped(name));
}
