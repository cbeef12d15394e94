import { isCiPath } from "../../../code/classify/roles.ts";
import type { Block } from "../../document/blocks.ts";
import type { BotSection } from "../../document/document.ts";
import type { WikiPage } from "../wiki-page.ts";
import { type CodeExcerpt, type Doubt, identify } from "./finding.ts";
import { type Past, type Revision, sourceText } from "./history.ts";
import type { Traces } from "./index.ts";
import { type SourceText, spelling } from "./source-text.ts";
import type { Trace } from "./trace.ts";

/** Code is measured in runs of this many tokens, so that moving or formatting it counts for nothing. */
const RUN_TOKENS = 4;
/** A file is rewritten when over half of it is gone. In less than a few lines, any edit would do that. */
const REWRITTEN_SHARE = 0.5;
const MIN_REWRITTEN_RUNS = 10;
/** A section is read again when this much came or went in its files: about 200 lines, and half their size. */
const REREAD_RUNS = 1500;
const REREAD_SHARE = 0.5;

const runsBySource = new WeakMap<SourceText, Set<string>>();

function runsOf(source: SourceText): Set<string> {
  const { tokens } = source;
  const runs = runsBySource.get(source) ?? new Set(tokens.map((_, at) => spelling(tokens.slice(at, at + RUN_TOKENS))));
  runsBySource.set(source, runs);
  return runs;
}

function churnOf({ before, after }: Revision): { lost: number; gained: number; size: number } {
  const [old, now] = [runsOf(before), runsOf(after)];
  const kept = [...old].filter((run) => now.has(run)).length;
  return { lost: old.size - kept, gained: now.size - kept, size: old.size };
}

/** Without the changes to comments and layout, which would use up the room for the others. */
function wholeChange(revision: Revision): CodeExcerpt {
  const { before, after } = revision;
  const hunks = revision.hunks.filter(
    (hunk) => spelling(before.tokensIn(hunk.before)) !== spelling(after.tokensIn(hunk.after)),
  );
  return { path: after.path, lines: after.whole, change: { revision, hunks } };
}

/** A block that links or names a file without lines is about all of it. `names` are its code spans. */
export async function wholeFileDoubts(
  block: Block,
  traces: readonly Trace[],
  names: readonly string[],
  past: Past,
): Promise<Doubt[]> {
  const paths = new Set([...traces.filter(({ link }) => !link.lines).map(({ link }) => link.path), ...names]);
  const doubts: Doubt[] = [];
  for (const oldPath of paths) {
    const revision = past.base.files.has(oldPath) ? await past.revision(oldPath) : undefined;
    if (!revision) continue;
    const { lost, size } = churnOf(revision);
    const { path, tokens } = revision.after;
    const isRewritten = lost >= MIN_REWRITTEN_RUNS && lost > size * REWRITTEN_SHARE;
    // A workflow has no smaller definitions to name, so it is watched as one.
    const isChangedWorkflow = isCiPath(path) && spelling(tokens) !== spelling(revision.before.tokens);
    if (!isRewritten && !isChangedWorkflow) continue;
    doubts.push({
      text: isRewritten ? `Most of ${path} was rewritten or removed` : `The workflow ${path} changed`,
      cause: { since: past.base.commit, path },
      block,
      excerpts: [wholeChange(revision)],
      ...identify("rewritten", block, spelling(tokens)),
    });
  }
  return doubts;
}

/** Catches what no citation sees: every block of a section whose files have churned since it was last read in full. */
export async function rereadings({ blocks, state }: BotSection, traces: Traces, page: WikiPage): Promise<Doubt[]> {
  const since = state.read ?? state.commit;
  const past = state.writer === "model" ? await page.history(since) : undefined;
  if (!past) return [];
  const prose = blocks.filter((block) => traces.has(block));
  const paths = new Set(prose.flatMap((block) => traces.get(block) ?? []).map(({ path }) => path));
  const revisions = new Map<string, Revision>();
  for (const { path, oldPath, kind } of past.changes) {
    const revision = paths.has(path) && kind !== "added" ? await past.revision(oldPath) : undefined;
    if (revision) revisions.set(path, revision);
  }
  const amountOf = (revision: Revision): number => {
    const { lost, gained } = churnOf(revision);
    return lost + gained;
  };
  const churned = [...revisions.values()].map((revision) => ({ revision, amount: amountOf(revision) }));
  const churn = churned.reduce((sum, { amount }) => sum + amount, 0);
  const [most] = churned.sort((a, b) => b.amount - a.amount);
  if (!most || churn < REREAD_RUNS) return [];

  let size = 0;
  for (const path of paths) {
    const source = revisions.get(path)?.before ?? (await sourceText(past.head, path));
    size += source ? runsOf(source).size : 0;
  }
  // A verdict lasts until as much again has changed.
  const round = Math.floor(churn / Math.max(REREAD_RUNS, size * REREAD_SHARE));
  if (round === 0) return [];
  const changes = churned.map(({ revision }) => wholeChange(revision));
  return prose.map((block, index) => ({
    text: "Much of the code in this section's files changed since it was last read in full",
    cause: { since, path: most.revision.after.path },
    block,
    isRereading: true,
    excerpts: [
      ...(traces.get(block) ?? []).map(({ path, lines }) => ({ path, lines })).filter(({ lines }) => lines),
      ...(index === prose.length - 1 ? changes : []),
    ],
    ...identify("reread", block, since, String(round)),
  }));
}
