/** What the model decided about one numbered block. */
export interface Instruction {
  action: "keep" | "delete" | "replace" | "insert";
  /** For an insertion, the block that it follows. */
  block: number;
  markdown: string;
  /** Set on a replacement that says more, though nothing in the block was false. */
  isExtension?: boolean | undefined;
}

const MAX_INSTRUCTIONS = 200;
const TAG = /<(keep|delete|replace|extend|insert) {1,5}(?:block|after)=["']?(\d{1,5})["']? {0,5}\/?>/g;
const STILL_TRUE = /^\W*(?:all )?still[ _-]true\b\W*$/i;

/** Whether the answer gives no instruction, and ends on a line of just the words "still true". */
export function saysStillTrue(answer: string): boolean {
  const lastLine = answer.trim().split("\n").at(-1) ?? "";
  return lastLine.length < 40 && STILL_TRUE.test(lastLine) && answer.search(TAG) === -1;
}

/** Reads `<keep block="3"/>`, `<replace block="4">…</replace>` and their like, and passes over any other text. */
export function readInstructions(answer: string): Instruction[] {
  const instructions: Instruction[] = [];
  let position = 0;
  for (const match of answer.matchAll(TAG)) {
    if (match.index < position) continue;
    const tag = match[1] as Instruction["action"] | "extend";
    const action = tag === "extend" ? "replace" : tag;
    const start = match.index + match[0].length;
    const hasText = action === "replace" || action === "insert";
    const end = hasText ? answer.indexOf(`</${tag}>`, start) : start;
    if (end === -1 || instructions.length === MAX_INSTRUCTIONS) break;
    const markdown = answer.slice(start, end).trim();
    // An unclosed tag would otherwise take the next instruction for its text.
    if (markdown.search(TAG) !== -1) continue;
    position = end;
    if (hasText && markdown === "") continue;
    instructions.push({ action, block: Number(match[2]), markdown, ...(tag === "extend" && { isExtension: true }) });
  }
  return instructions;
}
