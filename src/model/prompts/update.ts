import type { RepositoryConfig } from "../../config/repository.ts";
import { defuse } from "../../text.ts";
import type { ModelRequest } from "../model.ts";
import { DIAGRAM_RULES, steering, WRITING_RULES } from "./style.ts";

export const MAX_EDIT_TOKENS = 8000;
const TAGS = ["block", "wiki"];

export const EDIT_FORMAT = `Answer format
- The page is cut into numbered blocks: a paragraph, a list item, a table row or a code fence each. Answer with these tags, one to a line, and no other text:
<keep block="3"/>
<replace block="4">the whole new text of block 4</replace>
<delete block="5"/>
<insert after="6">a new block</insert>
- Write a list item with its bullet and a table row with its pipes. Keep the block's form, and every word and link of it that is still right.
- Blocks without a number are there for context and cannot be changed. A person wrote those marked by="person": never repeat or contradict them.`;

const SYSTEM = `You keep a repository's wiki true as its code changes. A maintainer reviews every word you change, so change only what is now false or would now mislead a newcomer. Most code changes leave the wiki true: a refactoring, a bug fix, or a detail it never went into needs no edit. Never reword, tidy or extend text that is still true, and never describe the change itself ("now", "no longer", "was renamed"): the wiki says how the code is.

${WRITING_RULES}

${EDIT_FORMAT}
- Replace or delete tells the change's author that they made the wiki false, so use them only where you can point to the words that the code contradicts, or to a name or citation that is gone. A list given as complete that lacks an item is false; a sentence that leaves out a new case, option or step is not. Change those words, and copy the block's other sentences exactly.
- Keep a block that is true, even if it could say more. Only for an omission that would lead a newcomer wrong, add to it with <extend block="7">the whole new text of block 7</extend>.`;

export interface ShownBlock {
  /** Undefined on a block that cannot be changed. */
  number: number | undefined;
  isPersons: boolean;
  markdown: string;
  /** Why it may be stale. */
  doubts: string[];
}

export interface ShownSection {
  title: string;
  blocks: ShownBlock[];
}

interface UpdateBrief {
  config: RepositoryConfig;
  sections: ShownSection[];
  /** Changes in the code that no block speaks of. */
  additions: string[];
  /** The current code with its changes, rendered. */
  code: string;
  corrections: readonly string[];
  /** Earlier answers to this question that could not be used. */
  failures: number;
}

/** It names no commit, so that the same question at a later commit is answered from the cache. */
export function updateRequest({ config, sections, additions, code, corrections, failures }: UpdateBrief): ModelRequest {
  const doubted = sections.flatMap(({ blocks }) => blocks).filter(({ doubts }) => doubts.length > 0);
  const parts = [
    code &&
      `The code as it is now. "@@" marks each change, and lines that start with "-" are what stood there before. Cite only numbered lines that you have seen, or keep a block's own citations, which already count lines as they are now.\n\n${code}`,
    renderSections(sections),
    doubted.length > 0 &&
      `A program found these reasons to doubt blocks. Judge each block against the code, and answer for every one:\n${doubted.map(({ number, doubts }) => `- Block ${number}: ${quote(doubts)}`).join("\n")}`,
    additions.length > 0 &&
      `The wiki does not speak of the changes below. Add a sentence or a block only for one that a newcomer needs as much as what the page already says, such as a new package or a new way to use the project. A helper, an option or a type seldom is. Also mend any numbered block that they make false.\n${additions.map((item) => `- ${quote([item])}`).join("\n")}`,
    config.investigate &&
      "If the code that decides a block is cut off or not shown, read it before you judge. Mostly it is shown.",
    diagramRulesFor(sections),
    steering(config),
    renderCorrections(corrections),
    failures > 0 &&
      `This is attempt ${failures + 1}: earlier answers broke the format, or named things that the code does not have.`,
    'If nothing at all needs changing, answer only "still true".',
  ];
  return { system: SYSTEM, prompt: parts.filter(Boolean).join("\n\n"), maxTokens: MAX_EDIT_TOKENS };
}

/** Reasons hold file and symbol names, which are the repository's text. */
function quote(reasons: readonly string[]): string {
  return `${reasons.join("; ").replace(/\s+/g, " ")}.`;
}

export function diagramRulesFor(sections: readonly ShownSection[]): string {
  const isDiagram = ({ number, markdown }: ShownBlock): boolean =>
    number !== undefined && markdown.startsWith("```mermaid");
  return sections.some(({ blocks }) => blocks.some(isDiagram)) ? DIAGRAM_RULES : "";
}

export function renderSections(sections: readonly ShownSection[]): string {
  const rendered = sections.map(({ title, blocks }) =>
    [`Section: ${defuse(title, TAGS)}`, ...blocks.map(renderBlock)].join("\n"),
  );
  return `<wiki>\n${rendered.join("\n\n")}\n</wiki>`;
}

function renderBlock({ number, isPersons, markdown }: ShownBlock): string {
  const attributes = number !== undefined ? ` number="${number}"` : isPersons ? ' by="person"' : "";
  return `<block${attributes}>${defuse(markdown, TAGS)}</block>`;
}

export function renderCorrections(corrections: readonly string[]): string {
  if (corrections.length === 0) return "";
  return `The maintainers made these corrections to the page, and they must hold:\n${corrections.map((item) => `- ${item}`).join("\n")}`;
}
