import { toString as plainText } from "mdast-util-to-string";
import type { Codebase } from "../../../code/codebase.ts";
import type { Block } from "../../document/blocks.ts";
import { type Finding, fingerprint, shortCommit } from "./finding.ts";
import { sourceText } from "./history.ts";
import { hunksIn } from "./line-diff.ts";
import { outdatedVersion, spelling } from "./source-text.ts";
import { subjectOf, symbolOf, type Trace } from "./trace.ts";

type Doubt = Omit<Finding, "sectionId">;

/** Why a citation no longer proves what its block says, if there is a reason. */
export async function doubtCitation(trace: Trace, block: Block, head: Codebase): Promise<Doubt | undefined> {
  const { link, since, path, lines, revision } = trace;
  if (!link.lines || isNoise(trace, head)) return undefined;
  const doubt = (text: string, state: string): Doubt => ({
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
    ],
    fingerprint: fingerprint("citation", block, link.text, state),
  });
  const cited = symbolOf(link.text) ? `\`${link.text}\`` : `"${link.text}"`;
  switch (trace.fate) {
    case "deleted":
      return doubt(
        head.files.has(path) ? `The code cited for ${cited} is gone from ${path}` : `${path} is gone`,
        "gone",
      );
    case "changed":
      return doubt(`The code cited for ${cited} changed in ${path}`, await codeNow(trace, head));
    case "lost": {
      const text = `The code cited for ${cited} in ${path} may have changed, and commit ${shortCommit(since)} is not in this history to compare with`;
      return doubt(text, await codeNow(trace, head));
    }
    case "same": {
      const version = outdatedVersionIn(trace, block);
      return version
        ? doubt(`The version ${version} changed in ${path}`, `${lines && revision?.after.versionsIn(lines)}`)
        : undefined;
    }
  }
}

/** Tests and lock files change all the time without making the wiki wrong. */
function isNoise({ path }: Trace, head: Codebase): boolean {
  const file = head.files.get(path);
  return file !== undefined && (file.role === "test" || file.excluded !== undefined);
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
