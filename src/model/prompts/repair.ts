import type { RepositoryConfig } from "../../config/repository.ts";
import { defuse } from "../../text.ts";
import type { ModelRequest } from "../model.ts";
import { DIAGRAM_RULES, steering, WRITING_RULES } from "./style.ts";

const MAX_REPAIR_TOKENS = 8000;
const TAGS = ["block"];

const SYSTEM = `You mend blocks of a repository's wiki that failed a mechanical check against the code. Each comes with its problems, and with what the repository really has.

For each block, make the smallest change that leaves it true:
- Correct a name, path, command or citation when the evidence shows what was meant.
- Otherwise take out the claim that rests on it, and keep the rest word for word. Never keep a false name by dropping its backticks or its link.
- A block that only lacks a citation is not known to be wrong. Cite the lines that support it; if there are none, return it unchanged; cut only what they contradict, or what rests on something the repository never mentions.
- Keep each block's form: a paragraph stays a paragraph, a table row one row, a fence a fence. Keep its language.
- A diagram must be plain mermaid, one statement to a line, without styling. ${DIAGRAM_RULES}

Answer with every block in this form, and nothing else. Leave it empty when nothing true remains of it.
<block id="1">
The mended Markdown.
</block>

${WRITING_RULES}`;

export interface FailingBlock {
  markdown: string;
  problems: readonly string[];
  /** Notes, and excerpts already rendered as files. */
  evidence: readonly string[];
}

export function repairRequest(blocks: readonly FailingBlock[], config: RepositoryConfig): ModelRequest {
  const cases = blocks.map(({ markdown, problems, evidence }, index) =>
    [
      `<block id="${index + 1}">\n${defuse(markdown, TAGS)}\n</block>`,
      `Problems: ${defuse(JSON.stringify(problems), TAGS)}`,
      ...evidence.map((text) => defuse(text, TAGS)),
    ].join("\n"),
  );
  return { system: SYSTEM, prompt: [...cases, steering(config)].join("\n\n"), maxTokens: MAX_REPAIR_TOKENS };
}

/** The mended blocks by their place in the request. One that the answer leaves out or garbles is absent. */
export function readRepairs(answer: string): Map<number, string> {
  const repairs = new Map<number, string>();
  for (const part of answer.split(/<block id=/).slice(1)) {
    const [, id, markdown] = /^"?(\d+)"?>(.*?)<\/block>/s.exec(part) ?? [];
    if (markdown !== undefined) repairs.set(Number(id) - 1, markdown.trim().replace(/<\\(?=[ /]*block\b)/gi, "<"));
  }
  return repairs;
}
