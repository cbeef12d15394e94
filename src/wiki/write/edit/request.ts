import type { LineRange } from "../../../code/codebase.ts";
import { addRanges } from "../../../code/line-ranges.ts";
import { redactSecrets } from "../../../code/secrets/redact.ts";
import type { ModelRequest } from "../../../model/model.ts";
import { type ShownBlock, type ShownSection, updateRequest } from "../../../model/prompts/update.ts";
import { type Block, isPersons } from "../../document/blocks.ts";
import { botSections, correctionsOf, sectionName } from "../../document/document.ts";
import { isProse, TOP } from "../../document/state.ts";
import type { Finding } from "../../plan/stale/finding.ts";
import type { Traces } from "../../plan/stale/index.ts";
import { currentDraft } from "../../plan/stale/link-fixes.ts";
import { failedAttempts } from "../../plan/verdicts.ts";
import type { WikiPage } from "../../plan/wiki-page.ts";
import { showCode } from "./code-shown.ts";

/** A request for edits, with what is needed to read its answer. */
export interface EditRequest {
  request: ModelRequest;
  /** The blocks that may be changed: block 1 is the first. */
  numbered: Block[];
  traces: Traces;
  /** The lines that an edit may cite; undefined when the model could read any. */
  shown: Map<string, LineRange[]> | undefined;
}

const MAX_ADDITIONS = 60;
const MAX_CONTEXT_CHARACTERS = 600;

/** A doubted block is shown alone. For an addition the model may edit its whole section, and for a new module any. */
export async function requestForFindings(
  page: WikiPage,
  findings: readonly Finding[],
  traces: Traces,
): Promise<EditRequest> {
  // News of the whole project comes before that of single definitions, which the cap may cut.
  const additions = findings
    .filter(({ block }) => !block)
    .sort((a, b) => Number(b.sectionId === TOP) - Number(a.sectionId === TOP))
    .slice(0, MAX_ADDITIONS);
  const doubts = findings.filter(({ block }) => block);
  const opened = botSections(page.document).filter(({ state }) =>
    additions.some(({ sectionId }) => [TOP, state.id].includes(sectionId)),
  );
  const isOpen = (block: Block): boolean => opened.some(({ blocks }) => blocks.includes(block));
  const numbered = page.document.blocks.filter(
    (block) => traces.has(block) && (isOpen(block) || doubts.some((doubt) => doubt.block === block)),
  );

  const code = await showCode(
    [...doubts, ...additions]
      .sort((a, b) => Number(a.isRereading ?? 0) - Number(b.isRereading ?? 0))
      .flatMap(({ excerpts }) => excerpts),
    page.codebase,
  );
  for (const { path, lines } of numbered.flatMap((block) => traces.get(block) ?? [])) {
    if (lines) addRanges(code.shown, path, [lines]);
  }
  const request = updateRequest({
    config: page.wiki.config,
    sections: await showBlocks(page, { numbered, traces }, isOpen, doubts),
    additions: additions.map(({ text }) => text),
    code: code.text,
    failures: await failedAttempts(findings, page),
    corrections: correctionsOf(page.document),
  });
  return { request, numbered, traces, shown: code.shown };
}

/** The numbered blocks, among the prose that `isContext` picks. A row comes with its table's head. */
export async function showBlocks(
  page: WikiPage,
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
    const draft = await redactSecrets(currentDraft(block, traces.get(block) ?? [], page.location));
    return {
      number: index === -1 ? undefined : index + 1,
      isPersons: isPersons(block),
      markdown: index === -1 ? draft.slice(0, MAX_CONTEXT_CHARACTERS) : draft,
      doubts: [...new Set(doubts.filter((doubt) => doubt.block === block).map(explain))],
    };
  }

  const sections = botSections(page.document).filter(({ blocks }) => blocks.some(isShown));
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
