import { BRANCH, type Project, WIKI } from "../../e2e/support/project.ts";
import { CONSTANTS, statedValue } from "../../e2e/support/shortlink.ts";
import type { World } from "../../e2e/support/world.ts";

/** One thing that people do to a repository, and what must come of it. */
export interface Life {
  /** Its share of the trials. */
  weight: number;
  config?: string;
  /** What has become of the first wiki before the trial begins. */
  firstWiki: "none" | "proposed" | "merged";
  /** How many requests it takes undisturbed: about, to GitHub, and at least, to the model. */
  requests: { github: number; model: number };
  /** Matches the body of its last request to GitHub, where that is not the one that completes the run's check. */
  lastRequest?: RegExp;
  /** How many pull requests the bot has opened at the end. */
  pulls: number;
  /** Returns a test of whether all that was asked for is there, and all that people did is kept. */
  act(project: Project, world: World): () => boolean;
}

const DEEP = "depth: deep";
const LINKS_PAGE = "docs/wiki/links.md";
const WORDS = "A person wrote this paragraph.";

function proposes({ repository, check }: Project, length: number, pages: string[]): boolean {
  const pull = repository.openPulls.find(({ branch }) => branch === BRANCH);
  if (!pull || !check || !repository.isMergeable(pull)) return false;
  // Without a check of its own, a repository that requires one could never merge it.
  if (!repository.checkRuns.some(({ head_sha }) => head_sha === pull.headSha)) return false;
  return pages.every((page) => statedValue(repository.read(page, pull.headSha), "CODE_LENGTH") === length);
}

function install(...pages: string[]): Life["act"] {
  return (project, { github }) => {
    github.install(project.repository);
    return () => proposes(project, 8, pages);
  };
}

function changeCode(...pages: string[]): Life["act"] {
  return (project) => {
    project.setConstant("CODE_LENGTH", 9);
    return () => proposes(project, 9, pages);
  };
}

function afterPersonsCommit(act: Life["act"]): Life["act"] {
  return (project, world) => {
    const { repository } = project;
    const commit = project.edit(WIKI, (wiki) => wiki.replace("## Key Modules", `${WORDS}\n\n$&`), BRANCH);
    const isDone = act(project, world);
    return () =>
      isDone() && repository.git.isAncestor(commit, project.pull.headSha) && project.proposal.includes(WORDS);
  };
}

function regenerate(project: Project): () => boolean {
  const edition = (): string | undefined => /says draft \d+/.exec(project.proposal)?.[0];
  const before = edition();
  project.repository.comment(project.pull, "/wiki regenerate");
  return () => proposes(project, 8, [WIKI]) && edition() !== before && project.botComments.length > 0;
}

function openPullRequest({ repository }: Project): () => boolean {
  const path = CONSTANTS.CODE_LENGTH;
  const code = repository.read(path)?.replace("CODE_LENGTH = 8", "CODE_LENGTH = 9") ?? "";
  const head = repository.push({ [path]: code }, { branch: "longer-codes" });
  repository.openPull("longer-codes");
  return () => {
    const check = repository.checkRuns.findLast(({ head_sha }) => head_sha === head);
    const { summary = "", annotations = [] } = check?.output ?? {};
    const isTold = /is set to 8.*will propose.*is set to 9/s.test(summary) && annotations[0]?.path === path;
    return isTold && check?.conclusion === "neutral" && repository.head("longer-codes") === head;
  };
}

export const LIVES = {
  "first wiki": { weight: 4, firstWiki: "none", requests: { github: 21, model: 3 }, pulls: 1, act: install(WIKI) },
  update: { weight: 3, firstWiki: "merged", requests: { github: 18, model: 2 }, pulls: 2, act: changeCode(WIKI) },
  "update after a person's commit": {
    weight: 3,
    firstWiki: "proposed",
    requests: { github: 19, model: 2 },
    pulls: 1,
    act: afterPersonsCommit(changeCode(WIKI)),
  },
  "/wiki regenerate": {
    weight: 2,
    firstWiki: "proposed",
    requests: { github: 27, model: 3 },
    lastRequest: / done -->/,
    pulls: 1,
    act: afterPersonsCommit(regenerate),
  },
  "first deep wiki": {
    weight: 3,
    config: DEEP,
    firstWiki: "none",
    requests: { github: 21, model: 14 },
    pulls: 1,
    act: install(WIKI, LINKS_PAGE),
  },
  "deep update": {
    weight: 1,
    config: DEEP,
    firstWiki: "merged",
    requests: { github: 18, model: 4 },
    pulls: 2,
    act: changeCode(WIKI, LINKS_PAGE),
  },
  "pull request check": {
    weight: 4,
    firstWiki: "merged",
    requests: { github: 12, model: 2 },
    lastRequest: /"external_id"/,
    pulls: 1,
    act: openPullRequest,
  },
} satisfies Record<string, Life>;

export type LifeName = keyof typeof LIVES;
