import { renderSnapshot } from "../../code/snapshot/render.ts";
import type { RepositoryFacts, Snapshot } from "../../code/snapshot/snapshot.ts";
import type { RepositoryConfig } from "../../config/repository.ts";
import { MAX_BYTES_PER_TURN, type ModelRequest, type ReadingLimits } from "../model.ts";
import { SECTION_BRIEFS } from "./sections.ts";
import { DIAGRAM_RULES, steering, WRITING_RULES } from "./style.ts";

const MAX_DRAFT_TOKENS = 16_000;
const MAX_OPEN_QUESTIONS = 8;
export const OPEN_QUESTIONS_TAG = "<open-questions>";

const SYSTEM = `You write a repository's wiki for a capable engineer in their first week, who knows nothing of the project and must now change it. They should find in it the answers that they would otherwise get by interrupting a maintainer. Teach the basics first, then be dense with facts: every sentence gives a name, a value, an order, a condition or a consequence that a file listing would not. Keep it pleasant to read, in whole sentences with one point each, as you would explain it aloud: a reader should not have to follow a link to learn the fact. The maintainers review every line, and one false sentence costs their trust.

${WRITING_RULES}

Diagrams
- Where the outline asks for a diagram, draw what a maintainer would draw on a whiteboard: 5 to 9 boxes named in plain words, the outside systems among them (a database, a queue, the browser, the file system, the user's code), and at most 12 arrows, each labelled with a few words on what passes. Leave out no main connection between two boxes that you draw; draw fewer boxes instead. A project of a few files needs none.
- ${DIAGRAM_RULES}
- Where a data model has several related entities, a small mermaid erDiagram may stand in for its table.
- A table of contents is added for you.`;

const METHOD = `You have a map of the repository, and tools to read the rest. The map's outlines say where things are, not what they do: read before you write.

1. First list for yourself, briefly, the questions that a new contributor would ask: how each main flow runs from end to end and how it fails; where to make each typical change; what will trip them up; what the settings, the stored data and the public surface are; how to build, test and release.
2. Read what answers them. Make 10 to 25 calls in each turn, as line ranges and definitions rather than whole large files. Follow each flow into the function that really decides. Read the settings and their defaults, the schema, the route table, the test helpers and the release workflow, and the rest of any guide that the map cuts short.
3. For each typical change, take one existing example and search for its name: every hit is a file that the recipe may need.
4. Look at the branches and callers that you have not seen, wherever you mean to say what happens. Then write.`;

interface DraftBrief {
  config: RepositoryConfig;
  facts: RepositoryFacts;
  snapshot: Snapshot;
  title: string;
  /** What a deep page is about. The front page has none. */
  subject: string | undefined;
  /** A deep page's importance, from 1 to 3. */
  weight: number;
  sections: readonly { id: string; title: string }[];
  /** Whether these are all of the page's sections. */
  isWhole: boolean;
  /** Every page of a deep wiki, and the background that they all share. */
  wiki:
    | { pages: readonly { path: string; title: string; subject: string | undefined }[]; background: string }
    | undefined;
  corrections: readonly string[];
  /** Undefined when the model gets no tools. */
  reading: ReadingLimits | undefined;
}

export function draftRequest(brief: DraftBrief): ModelRequest {
  const { stars, ...facts } = brief.facts;
  const repository = `Repository metadata: ${JSON.stringify(facts)}`;
  const shared = brief.wiki && [repository, brief.wiki.background, pageList(brief.wiki.pages)].join("\n\n");
  const parts = [
    shared ? "" : repository,
    renderSnapshot(brief.snapshot),
    brief.reading && `${METHOD}\n\n${describeAllowance(brief.reading)}`,
    assignment(brief),
    steering(brief.config),
    corrections(brief.corrections),
    `Answer with the page's Markdown alone, starting at its H1. If something that a contributor needs stayed unsettled, or a document contradicts the code, tell the maintainers after the page, a line each, between ${OPEN_QUESTIONS_TAG} and </open-questions>.`,
  ];
  return {
    system: SYSTEM,
    shared,
    aside: stars === undefined ? undefined : `Repository stars: ${stars}`,
    prompt: parts.filter(Boolean).join("\n\n"),
    maxTokens: MAX_DRAFT_TOKENS,
  };
}

export function describeAllowance({ maxBytes, maxTurns }: ReadingLimits): string {
  return `You may read ${Math.floor(maxBytes / 1024)} KB in up to ${maxTurns} turns, and ${Math.floor(Math.min(maxBytes, MAX_BYTES_PER_TURN) / 1024)} KB in one. A line of code is about 40 bytes.`;
}

export function missingSectionsMessage(titles: readonly string[]): string {
  return `The page lacks these sections. Answer with them alone, each under its H2 heading:\n${titles.map((title) => `## ${title}`).join("\n")}`;
}

/** Takes the questions for the maintainers off an answer. */
export function splitOpenQuestions(answer: string): { page: string; questions: string[] } {
  const questions: string[] = [];
  const page = answer.replace(/^<open-questions>(.*?)(<\/open-questions>|$(?!\n))/gms, (_, body: string) => {
    questions.push(...body.split("\n").map((line) => line.replace(/^\s*([-*]|\d+\.)\s/, "").trim()));
    return "";
  });
  return {
    page,
    questions: questions.filter((line) => line !== "" && !/^none\.?$/i.test(line)).slice(0, MAX_OPEN_QUESTIONS),
  };
}

function pageList(pages: NonNullable<DraftBrief["wiki"]>["pages"]): string {
  const rows = pages.map(({ path, title, subject }) => JSON.stringify({ path, title, subject })).join("\n");
  return `The wiki has a front page and the pages below. Where another page's subject comes up, say in a sentence what your reader needs of it, and link to that page by its path rather than repeat it. A list of the pages is added to the front page for you.\n${rows}`;
}

function assignment({ title, subject, weight, sections, isWhole }: DraftBrief): string {
  const page = subject
    ? `the wiki page on ${JSON.stringify(subject)}. Begin with what it is for and its terms. Cover each feature that it has, how it works and fails, the settings that govern it with their defaults, how it is operated, and how to extend and test it. Add a diagram only where several parts work together`
    : "the wiki's front page";
  const length = subject
    ? `about ${500 + 250 * weight} words`
    : "1,500 to 1,650 words and never more than 1,750, tables and code included";
  const size = isWhole
    ? `Aim for ${length}, and far fewer where there is little code.`
    : "The page's other sections exist already: write only these.";
  const outline = sections.map(({ id, title }) => [`## ${title}`, SECTION_BRIEFS.get(id)].filter(Boolean).join("\n"));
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
