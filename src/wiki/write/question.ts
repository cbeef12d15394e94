import type { LineRange } from "../../code/codebase.ts";
import { redactSecrets } from "../../code/secrets/redact.ts";
import type { ModelRequest } from "../../model/model.ts";
import { type ShownBlock, type ShownSection, updateRequest } from "../../model/prompts/update.ts";
import { type Block, isPersons } from "../document/blocks.ts";
import { botSections, correctionsOf, sectionName } from "../document/document.ts";
import { isProse, TOP } from "../document/state.ts";
import type { Finding } from "../plan/stale/finding.ts";
import type { Staleness } from "../plan/stale/index.ts";
import { currentDraft } from "../plan/stale/link-fixes.ts";
import { failedAttempts } from "../plan/verdicts.ts";
import { showCode } from "./code-shown.ts";
import type { PageEditor } from "./page-editor.ts";

/** A request for edits, with what is needed to read its answer. */
export interface EditRequest {
  request: ModelRequest;
  /** The blocks that may be changed: block 1 is the first. */
  numbered: Block[];
  traces: Staleness["traces"];
  /** The lines that an edit may cite; undefined when the model could read any. */
  shown: Map<string, LineRange[]> | undefined;
}

const MAX_NEWS = 25;
const MAX_CONTEXT_CHARACTERS = 600;

/** A doubted block is shown alone. News opens its whole section to editing, and a new module the whole page. */
export async function updateQuestion(
  sheet: PageEditor,
  findings: readonly Finding[],
  traces: Staleness["traces"],
): Promise<EditRequest> {
  const news = findings.filter(({ block }) => !block).slice(0, MAX_NEWS);
  const doubts = findings.filter(({ block }) => block);
  const opened = botSections(sheet.document).filter(({ state }) =>
    news.some(({ sectionId }) => [TOP, state.id].includes(sectionId)),
  );
  const isOpen = (block: Block): boolean => opened.some(({ blocks }) => blocks.includes(block));
  const numbered = sheet.document.blocks.filter(
    (block) => traces.has(block) && (isOpen(block) || doubts.some((doubt) => doubt.block === block)),
  );

  const code = await showCode(
    [...doubts, ...news].flatMap(({ excerpts }) => excerpts),
    sheet.codebase,
  );
  for (const { path, lines } of numbered.flatMap((block) => traces.get(block) ?? [])) {
    if (lines) code.shown.set(path, [...(code.shown.get(path) ?? []), lines]);
  }
  const request = updateRequest({
    config: sheet.run.config,
    sections: await showBlocks(sheet, { numbered, traces }, isOpen, doubts),
    news: news.map(({ text }) => text),
    code: code.text,
    failures: await failedAttempts(findings, sheet),
    corrections: correctionsOf(sheet.document),
  });
  return { request, numbered, traces, shown: code.shown };
}

/** The numbered blocks, among the prose that `isContext` picks. A row comes with its table's head. */
export async function showBlocks(
  sheet: PageEditor,
  { numbered, traces }: Pick<EditRequest, "numbered" | "traces">,
  isContext: (block: Block) => boolean,
  doubts: readonly Finding[] = [],
): Promise<ShownSection[]> {
  const isShown = (block: Block): boolean =>
    numbered.includes(block) ||
    (block.kind === "head" && numbered.some(({ group }) => group === block.group)) ||
    (isContext(block) && (isPersons(block) || isProse(block.entry)));

  async function show(block: Block): Promise<ShownBlock> {
    const index = numbered.indexOf(block);
    const draft = await redactSecrets(currentDraft(block, traces.get(block) ?? [], sheet.location));
    return {
      number: index === -1 ? undefined : index + 1,
      isPersons: isPersons(block),
      markdown: index === -1 ? draft.slice(0, MAX_CONTEXT_CHARACTERS) : draft,
      doubts: [...new Set(doubts.filter((doubt) => doubt.block === block).map(explain))],
    };
  }

  const sections = botSections(sheet.document).filter(({ blocks }) => blocks.some(isShown));
  return Promise.all(
    sections.map(async (section) => ({
      title: sectionName(section),
      blocks: await Promise.all(section.blocks.filter(isShown).map(show)),
    })),
  );
}

function explain({ text, broken }: Finding): string {
  return broken ? `\`${broken}\` is broken and cannot stay (${text})` : text;
}
