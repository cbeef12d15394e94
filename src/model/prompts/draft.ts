import { renderSnapshot } from "../../code/snapshot/render.ts";
import type { RepositoryFacts, Snapshot } from "../../code/snapshot/snapshot.ts";
import type { RepositoryConfig } from "../../config/repository.ts";
import type { ModelRequest } from "../model.ts";
import { SECTION_BRIEFS } from "./sections.ts";
import { steering, WRITING_RULES } from "./style.ts";

const MAX_DRAFT_TOKENS = 16_000;

const SYSTEM = `You write a repository's wiki for an experienced engineer on their first day in it, who has read the README and must now change the code. Explain what they cannot get from the README or a file listing: how a request or a datum travels, why the parts are split as they are, where to start for a typical change, and what will surprise them. The maintainers review every line, so a short true page beats a long one.

${WRITING_RULES}

Diagrams
- A module dependency diagram is computed from the imports and added for you, as is a table of contents. Write neither, and do not refer to them.
- You may add one mermaid sequenceDiagram of the main flow, where several parts call each other back and forth: at most 6 participants and 12 messages, each a call that you can see. Use short plain labels without semicolons, and no styling.`;

export interface DraftBrief {
  config: RepositoryConfig;
  facts: RepositoryFacts;
  snapshot: Snapshot;
  title: string;
  /** What a deep page is about. The front page has none. */
  subject: string | undefined;
  sections: readonly { id: string; title: string }[];
  /** Whether these are all of the page's sections. */
  isWhole: boolean;
  /** Every page of a deep wiki, and the background that they all share. */
  wiki:
    | { pages: readonly { path: string; title: string; subject: string | undefined }[]; background: string }
    | undefined;
  corrections: readonly string[];
}

export function draftRequest(brief: DraftBrief): ModelRequest {
  const { stars, ...facts } = brief.facts;
  const repository = `Repository metadata: ${JSON.stringify(facts)}`;
  const shared = brief.wiki && [repository, brief.wiki.background, pageList(brief.wiki.pages)].join("\n\n");
  const parts = [
    shared ? "" : repository,
    renderSnapshot(brief.snapshot),
    assignment(brief),
    steering(brief.config),
    corrections(brief.corrections),
    "Answer with the page's Markdown alone, starting at its H1.",
  ];
  return {
    system: SYSTEM,
    shared,
    aside: stars === undefined ? undefined : `Repository stars: ${stars}`,
    prompt: parts.filter(Boolean).join("\n\n"),
    maxTokens: MAX_DRAFT_TOKENS,
  };
}

function pageList(pages: NonNullable<DraftBrief["wiki"]>["pages"]): string {
  const rows = pages.map(({ path, title, subject }) => JSON.stringify({ path, title, subject })).join("\n");
  return `The wiki has a front page and the pages below. Leave each subject to its own page, and link to that page by its path.\n${rows}`;
}

function assignment({ title, subject, sections, isWhole }: DraftBrief): string {
  const page = subject ? `the wiki page on ${JSON.stringify(subject)}` : "the wiki's front page";
  const length = subject ? "600 to 1,000 words" : "900 to 1,400 words";
  const size = isWhole
    ? `Aim for ${length}, and far fewer where there is little code.`
    : "The page's other sections exist already: write only these.";
  const outline = sections.map(({ id, title }) => {
    return `## ${title}\n${SECTION_BRIEFS.get(id) ?? "What the files show on this subject."}`;
  });
  return [
    `Write ${page}. ${size} Use this shape, with exactly these H2 headings in this order (translated, if you write in another language):`,
    `# ${title}\nOne sentence, without links, that says what this is and does.`,
    ...outline,
  ].join("\n\n");
}

function corrections(items: readonly string[]): string {
  if (items.length === 0) return "";
  return `The maintainers corrected earlier versions of this page. These must hold:\n${items.map((item) => `- ${item}`).join("\n")}`;
}
