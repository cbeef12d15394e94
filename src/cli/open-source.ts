import { createHash } from "node:crypto";
import { basename, join, sep } from "node:path";
import type { Codebase } from "../code/codebase.ts";
import { type FormerPaths, formerPathsAt, locateWiki } from "../code/former-wiki.ts";
import { openLocalRepository } from "../code/git/local.ts";
import { parseSourceLocator, webUrlOf } from "../code/git/locator.ts";
import { type GitRepository, requireContent } from "../code/git/repository.ts";
import { openCodebase } from "../code/open-codebase.ts";
import { isUnder } from "../code/paths.ts";
import type { RepositoryFacts } from "../code/snapshot/snapshot.ts";
import { readConfigAt, readWikiAt } from "../code/wiki-files.ts";
import { type Environment, githubUrls } from "../config/environment.ts";
import type { LocatedConfig } from "../config/wiki-paths.ts";
import { WikiError } from "../errors.ts";
import { type Checkout, openCheckout, pathFromHere } from "./checkout.ts";
import { printable } from "./terminal.ts";

export interface SourceOptions {
  ref?: string;
  json?: boolean;
}

interface Place {
  repository: GitRepository;
  name: string;
  webUrl: string | undefined;
  /** Undefined for a remote or a bare repository. */
  checkout: Checkout | undefined;
  cacheDir: string;
  ref: string | undefined;
  isRemote: boolean;
}

export interface Source extends Pick<Place, "webUrl" | "cacheDir"> {
  workingTree: string | undefined;
  isInSubfolder: boolean;
  codebase: Codebase;
  config: LocatedConfig;
  formerPaths: FormerPaths;
  readFacts(): Promise<RepositoryFacts>;
  readWiki(): Promise<Map<string, string>>;
  /** Fails if git keeps the wiki out of the working tree, where it would be written. */
  requireCheckedOut(): Promise<void>;
}

/** Opens what a `source` argument names. Code comes from the commit; the wiki and its settings from the working tree. */
export async function openSource(text: string, ref: string | undefined, environment: Environment): Promise<Source> {
  const place = await findPlace(text, environment);
  const { repository, checkout, cacheDir, webUrl, name } = place;
  const wanted = ref ?? place.ref;
  const commit = await repository.resolve(wanted ?? "HEAD");
  if (!commit) {
    const details = wanted
      ? { problem: `${name} has no branch, tag or commit named ${wanted}.`, advice: "Check the ref's spelling." }
      : { problem: `${name} has no commits.`, advice: "Commit some code first: only committed files are read." };
    throw new WikiError("source", details);
  }
  const [settings, markdown] = await Promise.all([
    checkout?.readConfig() ?? readConfigAt(repository, commit),
    checkout?.listMarkdown(),
  ]);
  const config = await locateWiki(repository, commit, settings, markdown);
  if (checkout?.subfolder) announceRoot(checkout, config);
  const codebase = await openCodebase({ repository, commit, config, cacheDir });
  // Any of these may hold a name that the wiki uses. Earlier commits are needed only where they are read.
  await requireContent(repository, commit, (path) => codebase.files.get(path)?.excluded === undefined);
  return {
    webUrl,
    workingTree: checkout?.root,
    isInSubfolder: !!checkout && isUnder(process.cwd().replaceAll(sep, "/"), checkout.root),
    cacheDir,
    config,
    codebase,
    formerPaths: formerPathsAt(repository, commit),
    readWiki: () => checkout?.readWiki(config) ?? readWikiAt(repository, commit, config),
    requireCheckedOut: async () => checkout?.requireWiki(config),
    readFacts: async () =>
      place.isRemote && isOnOurGitHub(webUrl, environment)
        ? (await import("./remote-facts.ts")).remoteFacts(name, environment)
        : { name },
  };
}

/** Said to a pipe too, since a script can be as mistaken as a person. */
function announceRoot({ root, subfolder }: Checkout, config: LocatedConfig): void {
  const notice = `Using the whole repository at its root, ${root}, not just ${subfolder}.`;
  process.stderr.write(printable(`${notice} The wiki's path is ${pathFromHere(root, config.path)}\n`));
}

function isOnOurGitHub(url: string | undefined, environment: Environment): boolean {
  return url?.startsWith(`${githubUrls(environment).web}/`) ?? false;
}

async function findPlace(text: string, environment: Environment): Promise<Place> {
  const { web } = githubUrls(environment);
  const cacheFor = (key: string): string =>
    join(environment.WIKI_DATA_DIR, "command-line", createHash("sha256").update(key).digest("hex").slice(0, 16));
  const locator = parseSourceLocator(text, web);
  if (locator.kind === "remote") {
    const { cloneUrl, name, webUrl, ref } = locator;
    const { GITHUB_TOKEN } = environment;
    const token = GITHUB_TOKEN && isOnOurGitHub(cloneUrl, environment) ? async () => GITHUB_TOKEN : undefined;
    const cacheDir = cacheFor(cloneUrl);
    const { openRemoteRepository } = await import("../code/git/remote.ts");
    const repository = await openRemoteRepository({
      cloneUrl,
      cacheDir,
      token,
    });
    return { repository, name, webUrl, ref, cacheDir, checkout: undefined, isRemote: true };
  }
  const repository = await openLocalRepository(locator.path);
  const { root, originUrl, isBare } = repository;
  const webUrl = originUrl ? webUrlOf(originUrl, web) : undefined;
  return {
    repository,
    name: webUrl ? new URL(webUrl).pathname.slice(1) : basename(root, ".git"),
    webUrl,
    ref: undefined,
    cacheDir: cacheFor(root),
    checkout: isBare ? undefined : openCheckout(repository),
    isRemote: false,
  };
}
