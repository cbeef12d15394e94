import { toString as plainText } from "mdast-util-to-string";
import type { Codebase, LineRange } from "../../../code/codebase.ts";
import { encloses } from "../../../code/line-ranges.ts";
import type { Block } from "../../document/blocks.ts";
import { changeAround } from "./definitions.ts";
import { type CodeExcerpt, type Doubt, identify, shortCommit, withReplacement } from "./finding.ts";
import { type Past, type Revision, sourceText } from "./history.ts";
import { hunksIn } from "./line-diff.ts";
import { outdatedVersion, spelling } from "./source-text.ts";
import { subjectOf, symbolOf, type Trace } from "./trace.ts";

/** Why a citation no longer proves what its block says, if there is a reason. */
export async function doubtCitation(
  trace: Trace,
  block: Block,
  head: Codebase,
  past: Past | undefined,
): Promise<Doubt | undefined> {
  const { link, since, path, lines, revision } = trace;
  if (!link.lines || (trace.isPointer && trace.fate !== "deleted")) return undefined;
  const doubt = (text: string, state: string, more: readonly CodeExcerpt[] = []): Doubt => ({
    text,
    block,
    subject: subjectOf(trace),
    cause: trace.fate === "lost" ? undefined : { since, path },
    excerpts: [
      {
        path,
        lines,
        change: revision &&
          link.lines && { revision, hunks: hunksIn({ ...link.lines, end: link.lines.end + 1 }, revision.hunks) },
      },
      ...more,
    ],
    ...identify("citation", block, link.text, state),
  });
  const cited = symbolOf(link.text) ? `\`${link.text}\`` : `"${link.text}"`;
  const { change, isAllCited } = past && trace.fate !== "deleted" ? await changeAround(trace, block, past) : {};
  switch (isAllCited && !change ? "same" : trace.fate) {
    case "deleted":
      return head.files.has(path)
        ? withReplacement(doubt(`The code cited for ${cited} is gone from ${path}`, "gone", newCode(revision)))
        : doubt(`${path} is gone`, "gone");
    case "changed": {
      // The rest of the definition is added only where it changed, so that stored verdicts and refusals still match.
      const isElsewhere = change?.excerpts.some((excerpt) => hasHunkOutside(excerpt, link.lines));
      const state = (await codeNow(trace, head)) + (isElsewhere ? change?.state : "");
      return doubt(`The code cited for ${cited} changed in ${path}`, state, change?.excerpts);
    }
    case "lost": {
      const text = `The code cited for ${cited} in ${path} may have changed, and commit ${shortCommit(since)} is not in this history to compare with`;
      return doubt(text, await codeNow(trace, head));
    }
    case "same": {
      if (change) {
        const state = change.state + (lines && revision ? revision.after.versionsIn(lines) : "");
        return doubt(`The code around the lines cited for ${cited} changed in ${path}`, state, change.excerpts);
      }
      const version = outdatedVersionIn(trace, block);
      return version
        ? doubt(`The version ${version} changed in ${path}`, `${lines && revision?.after.versionsIn(lines)}`)
        : undefined;
    }
  }
}

/** Any code that is new in the file may be what took the place of the lines that are gone. */
function newCode(revision: Revision | undefined): CodeExcerpt[] {
  if (!revision) return [];
  const hunks = revision.hunks.filter(({ after }) => revision.after.tokensIn(after).length > 0);
  return [{ path: revision.after.path, lines: undefined, change: { revision, hunks } }];
}

function hasHunkOutside({ change }: CodeExcerpt, cited: LineRange | undefined): boolean {
  return !change || !cited || change.hunks.some(({ before }) => !encloses(cited, before));
}

async function codeNow({ path, lines, revision }: Trace, head: Codebase): Promise<string> {
  const source = revision?.after ?? (await sourceText(head, path));
  return source && lines ? spelling(source.tokensIn(lines)) : "";
}

function outdatedVersionIn({ link, lines, revision }: Trace, block: Block): string | undefined {
  if (!revision || !link.lines || !lines) return undefined;
  return outdatedVersion(
    plainText(block.node),
    revision.before.versionsIn(link.lines),
    revision.after.versionsIn(lines),
  );
}
