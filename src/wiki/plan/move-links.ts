import type { Codebase } from "../../code/codebase.ts";
import { fileNameOf, folderOf } from "../../code/paths.ts";
import { DEFAULT_CONFIG } from "../../config/repository.ts";
import { isWikiPath, pagesFolder } from "../../config/wiki-paths.ts";
import { type Document, findSection, readDocument } from "../document/document.ts";
import { isAboveRoot, readTarget } from "../document/link-target.ts";
import { type Rebase, reclaimBlocks, relativeUrl, relativeUrls } from "../document/rebase.ts";
import { TOP } from "../document/state.ts";
import type { WikiAtCommit } from "../run.ts";
import { exists } from "./stale/history.ts";

/** How surely a path is there. A commit may still hold one that has been moved in the working tree. */
const PRESENCE = { never: 0, whenWritten: 1, committed: 2, certain: 3 };

/** One of the wiki's files: where it lies, and where it belongs. */
export interface MovingPage {
  from: string;
  to: string;
  document: Document;
}

/** Tells, from where its links lead, whether a page was written for another place than the one where it lies. */
export class LinkOrigins {
  readonly #wiki: WikiAtCommit;
  readonly #pages: ReadonlySet<string>;
  readonly #frontText: string;
  /** Where the front page was when the bot last placed it. Pages from before that was recorded say nothing. */
  readonly recordedFront: string;
  readonly #writtenAt: string | undefined;
  #formerFronts: string[] = [];
  #then: Codebase | undefined;
  #hasHistory = false;

  constructor(wiki: WikiAtCommit, pages: readonly MovingPage[]) {
    const front = pages.find(({ to, document }) => to === wiki.config.path && findSection(document, TOP));
    this.#wiki = wiki;
    this.#pages = new Set(pages.map(({ to }) => to));
    this.#frontText = wiki.existing.get(front?.from ?? "") ?? "";
    const state = findSection(front?.document ?? readDocument(""), TOP)?.state;
    this.recordedFront = state?.page?.path ?? DEFAULT_CONFIG.path;
    this.#writtenAt = state?.commit;
  }

  /** Whether a link may lead to a page at a path that it no longer has. */
  get hasFormerPlace(): boolean {
    return this.#wiki.config.strays !== undefined || this.#formerFronts.length > 0;
  }

  /** Gives back to the bot the blocks whose links were updated when the file was moved by hand. */
  reclaim({ from, to, document }: MovingPage): void {
    if (this.recordedFront === this.#wiki.config.path || from !== to) return;
    const before = (path: string): string => (this.#pages.has(path) ? this.#under(this.recordedFront, path) : path);
    reclaimBlocks(document, (url) => relativeUrl(url, before(to), before(pathOf(url, from))));
  }

  async read({ from, to, document }: MovingPage): Promise<Pick<Rebase, "resolve"> & { origin: string }> {
    const links = document.blocks.flatMap((block) =>
      relativeUrls(block).map((url) => ({ url, isBots: !!block.entry })),
    );
    const presence = (url: string, page: string): number => this.#presence(this.#placed(pathOf(url, page)));
    if (links.some(({ url }) => presence(url, from) < PRESENCE.committed)) await this.#loadHistory();

    const alive = (page: string, ofBot: boolean): number =>
      links.filter(({ url, isBots }) => isBots === ofBot && presence(url, page) > PRESENCE.never).length;
    // The bot's links were all true when written, so they outweigh people's. A tie leaves the page where it lies.
    const [origin = from] = [from, ...this.#formerFronts.map((front) => this.#under(front, to))].sort(
      (left, right) => alive(right, true) - alive(left, true) || alive(right, false) - alive(left, false),
    );
    // A link that was added after the move, or whose file came along, reads better from where the page lies.
    const resolve = (url: string): string =>
      this.#placed(pathOf(url, presence(url, from) > presence(url, origin) ? from : origin));
    return { origin, resolve };
  }

  async #loadHistory(): Promise<void> {
    if (this.#hasHistory || !this.#writtenAt) return;
    this.#hasHistory = true;
    const { config, codebase, formerPaths } = this.#wiki;
    const known = [this.recordedFront, ...((await formerPaths?.(this.#frontText)) ?? [])];
    this.#formerFronts = [...new Set(known)].filter((path) => path !== config.path);
    if (this.#formerFronts.length > 0) this.#then = await codebase.at(this.#writtenAt);
  }

  /** The path that one of the wiki's pages had when the front page was at `front`. */
  #under(front: string, page: string): string {
    return page === this.#wiki.config.path ? front : pagesFolder(front) + fileNameOf(page);
  }

  /** The new path of one of the wiki's former pages. Any other path stays. */
  #placed(path: string): string {
    const { config, codebase } = this.#wiki;
    const stray = config.strays?.get(path);
    if (stray || codebase.files.has(path) || this.#pages.has(path)) return stray ?? path;
    if (this.#formerFronts.includes(path)) return config.path;
    const page = pagesFolder(config.path) + fileNameOf(path);
    const wasPage = this.#formerFronts.some((front) => isWikiPath(path, { path: front }));
    return wasPage && this.#pages.has(page) ? page : path;
  }

  #presence(path: string): number {
    const { codebase, isInWorkingTree } = this.#wiki;
    if (isAboveRoot(path)) return PRESENCE.never;
    if (this.#pages.has(path) || isInWorkingTree?.(path)) return PRESENCE.certain;
    if (exists(codebase, path)) return PRESENCE.committed;
    return this.#then && exists(this.#then, path) ? PRESENCE.whenWritten : PRESENCE.never;
  }
}

function pathOf(url: string, page: string): string {
  return readTarget(url, folderOf(page))?.path ?? page;
}
