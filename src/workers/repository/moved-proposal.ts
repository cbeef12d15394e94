import { locateWiki } from "../../code/former-wiki.ts";
import type { GitRepository } from "../../code/git/repository.ts";
import { readWikiAt } from "../../code/wiki-files.ts";
import type { LocatedConfig } from "../../config/wiki-paths.ts";
import { filesAfter, type Move, planMove } from "../../wiki/plan/move.ts";
import type { WikiAtCommit } from "../../wiki/run.ts";
import { moveChanges } from "../../wiki/write/move.ts";
import type { PullRequestState } from "./pull-request/state.ts";
import type { Proposal, WikiFiles } from "./read.ts";

/** The wiki at our branch's tip and at its base. Either may be from before `path` changed. */
export async function readBranchWikis(
  git: GitRepository,
  { tip, base }: Pick<Proposal, "tip" | "base">,
  atHead: LocatedConfig,
): Promise<Pick<Proposal, "files" | "baseFiles" | "config">> {
  const config = await locateWiki(git, base, await locateWiki(git, tip, atHead));
  return { config, files: await readWikiAt(git, tip, config), baseFiles: await readWikiAt(git, base, config) };
}

/** The three versions of the wiki, each moved to `path`, so that a page is merged with itself wherever it lay. */
export async function alignVersions(
  wiki: WikiAtCommit,
  proposal: Proposal,
): Promise<Pick<Proposal, "files" | "baseFiles" | "state"> & { defaultWiki: WikiFiles }> {
  const { config, state } = proposal;
  if (!config.strays) return { ...proposal, defaultWiki: wiki.existing };
  const place = async (existing: WikiFiles): Promise<[WikiFiles, Move]> => {
    const move = await planMove({ ...wiki, config, existing });
    return [filesAfter(move, existing), move];
  };
  const [files, move] = await place(proposal.files);
  const [baseFiles] = await place(proposal.baseFiles);
  const [defaultWiki] = await place(wiki.existing);
  return { files, baseFiles, defaultWiki, state: state && !state.isFirst ? withMovedRows(state, move) : state };
}

/** The rows follow their pages. One about a whole page that moves again gives way to the row for this move. */
function withMovedRows(state: PullRequestState, move: Move): PullRequestState {
  const pathNow = (path: string): string => move.steps.find(({ from }) => from === path)?.page ?? path;
  const rows = state.changes.items
    .filter(({ page, section }) => page !== section || pathNow(page) === page)
    .map((row) => ({ ...row, page: pathNow(row.page) }));
  const added = moveChanges(move).filter(({ page }) => !rows.some(({ section }) => section === page));
  return { ...state, changes: { ...state.changes, items: [...rows, ...added] } };
}
