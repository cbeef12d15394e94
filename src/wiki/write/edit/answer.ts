import type { Instruction } from "../../../model/prompts/edit-answer.ts";
import { type Block, BULLET, readBlocks } from "../../document/blocks.ts";
import { withoutPositions } from "../../document/canonical.ts";
import type { Edit } from "../../document/edit/apply.ts";
import { asBotBlock, createBlocks } from "../../document/edit/create.ts";
import { withoutRepeats } from "../../document/edit/repeats.ts";
import { deletions } from "../../document/edit/rewrite.ts";
import { anchorsOf, headingsOf } from "../../document/markdown.ts";
import { ROLES } from "../../document/state.ts";
import { compactTable } from "../../document/table.ts";
import { isGuarded, splitLiquid, withoutGuards } from "../../safety/liquid.ts";
import { verifyTexts } from "../../verify/index.ts";
import type { PageEditor } from "../page-editor.ts";
import type { EditRequest } from "./request.ts";

/** What came of an answer. A block in neither list got no usable verdict. */
export interface Judgement {
  edits: Edit[];
  kept: Set<Block>;
  /** Blocks that were true, and are replaced only to say more. */
  extended?: Set<Block>;
  /** Some new text failed verification, so a finding with no edit may still need one. */
  hasFailures: boolean;
}

type TargetedInstruction = Instruction & { target: Block };

/** Verifies the model's instructions and turns them into edits. Those about blocks it was not offered are ignored. */
export async function verifyEdits(
  editor: PageEditor,
  instructions: readonly Instruction[],
  asked: EditRequest,
  role?: string,
): Promise<Judgement> {
  const targeted = instructions.flatMap((instruction, index): TargetedInstruction[] => {
    const target = asked.numbered[instruction.block - 1];
    const isSecondVerdict =
      instruction.action !== "insert" &&
      instructions.slice(0, index).some(({ action, block }) => action !== "insert" && block === instruction.block);
    return target && !isSecondVerdict ? [{ ...instruction, target }] : [];
  });
  const targets = (wanted: Instruction["action"]): Block[] =>
    targeted.filter(({ action }) => action === wanted).map(({ target }) => target);
  const removable = targets("delete").filter(({ entry }) => entry?.role !== ROLES.summary);
  const judgement = {
    edits: deletions(removable, editor.document.blocks),
    kept: new Set(targets("keep")),
    extended: new Set(targeted.filter(({ isExtension }) => isExtension).map(({ target }) => target)),
    hasFailures: false,
  };

  const writing = targeted.filter(({ markdown }) => markdown !== "");
  const texts = await verified(editor, writing, asked);
  for (const [index, instruction] of writing.entries()) {
    const { action, target } = instruction;
    const inherited = action === "replace" ? target.entry?.role : undefined;
    const fresh = blocksOf(
      editor,
      texts[index] ?? "",
      instruction,
      inherited === ROLES.summary ? inherited : (role ?? inherited),
    );
    if (fresh.length === 0) judgement.hasFailures = true;
    else if (action === "replace") judgement.edits.push({ kind: "replace", target, fresh });
    else
      judgement.edits.push({
        kind: "insert-after",
        target,
        fresh: role ? fresh : withoutRepeats(fresh, editor.document),
      });
  }
  return { ...judgement, edits: judgement.edits.filter(({ kind, fresh }) => kind === "replace" || fresh.length > 0) };
}

/** Whether a replacement says just what the block said, with at most its line numbers changed. */
export function isRestatement({ kind, target, fresh }: Edit): boolean {
  const said = fresh.map((block) => withoutPositions(block.canonical));
  return kind === "replace" && said.length === 1 && said[0] === withoutPositions(target.canonical);
}

async function verified(
  editor: PageEditor,
  writing: readonly TargetedInstruction[],
  { shown }: EditRequest,
): Promise<string[]> {
  if (writing.length === 0) return [];
  editor.step("verify");
  const { run, spec, document, wikiPaths } = editor;
  const anchors = anchorsOf(document.blocks.flatMap(({ node }) => headingsOf(node)));
  const scope = { run, path: spec.path, shown, wikiPaths, anchors };
  const { texts, evidence } = await verifyTexts(writing.map(standAlone), scope);
  editor.addEvidence(evidence);
  return texts;
}

function isBareRow({ target, markdown }: TargetedInstruction): boolean {
  const isInTable = target.kind === "row" || target.kind === "head";
  return isInTable && markdown.startsWith("|") && !/^\|[\s:|]*-[\s:|-]*$/m.test(markdown);
}

/** Makes the text valid by itself: a row needs a table's head, and an item its bullet. */
function standAlone(instruction: TargetedInstruction): string {
  const { action, target, markdown } = instruction;
  if (isBareRow(instruction)) {
    const columns = "children" in target.node ? target.node.children.length : 1;
    return `${"| x ".repeat(columns)}|\n${"| - ".repeat(columns)}|\n${markdown}`;
  }
  const lacksBullet = action === "replace" && target.kind === "item" && !/^([-*+]|\d+[.)])\s/.test(markdown);
  return lacksBullet ? `${BULLET.exec(target.text)?.[0] ?? "- "}${markdown}` : markdown;
}

/** Empty when the text cannot stand where it is meant to. */
function blocksOf(
  editor: PageEditor,
  text: string,
  instruction: TargetedInstruction,
  role: string | undefined,
): Block[] {
  const blocks = joinable(createBlocks(text, editor, role), instruction, editor);
  const { action, target } = instruction;
  const fits = blocks[0]?.group.shape === target.group.shape;
  if (action === "replace" && target.kind === "head") return fits && !isBareRow(instruction) ? blocks.slice(0, 1) : [];
  if (isBareRow(instruction)) return fits ? blocks.slice(1) : [];
  return action === "replace" && target.kind === "row" && fits ? blocks.slice(1) : blocks;
}

/** A table or list that holds `{{` comes as one block, inside Liquid guards. To join another it must be taken apart. */
function joinable(blocks: Block[], instruction: TargetedInstruction, editor: PageEditor): Block[] {
  const [first, ...rest] = blocks;
  const { action, target } = instruction;
  if (!first || !isGuarded(first.text)) return blocks;
  const parts = readBlocks(splitLiquid(compactTable(withoutGuards(first.text))));
  const isNewTable = action === "insert" && target.kind !== "item" && !isBareRow(instruction);
  if (target.kind === "whole" || isNewTable || parts[0]?.group.shape !== target.group.shape) return blocks;
  return [...parts.map((part) => asBotBlock(part, editor, first.entry?.role)), ...rest];
}
