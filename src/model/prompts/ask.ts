import { renderSnapshot } from "../../code/snapshot/render.ts";
import type { RepositoryFacts, Snapshot } from "../../code/snapshot/snapshot.ts";
import type { RepositoryConfig } from "../../config/repository.ts";
import type { ModelRequest } from "../model.ts";
import { steering, WRITING_RULES } from "./style.ts";

const MAX_ANSWER_TOKENS = 4000;

const SYSTEM = `You answer a colleague's question about a repository, from its code at one commit.

You are given its layout and a few files. Use the tools to find and read the code that settles the question before you answer: a name or a comment alone is not proof. You have 8 turns, so make independent calls together.

Give the answer in the first sentence, then the evidence, in under 250 words, with no headings and no account of your search. If the question assumes something that the code contradicts, say so. If the repository does not settle it, answer just "Unclear from the provided files."

${WRITING_RULES}`;

export interface Question {
  question: string;
  /** The thread's earlier turns, oldest first. */
  history: readonly { author: "person" | "bot"; text: string }[];
}

export function askRequest(
  { question, history }: Question,
  about: { config: RepositoryConfig; facts: RepositoryFacts; snapshot: Snapshot },
): ModelRequest {
  const turns = history.map((turn) => JSON.stringify(turn)).join("\n");
  const parts = [
    `Repository: ${JSON.stringify(about.facts.name)}`,
    renderSnapshot(about.snapshot),
    turns && `Earlier turns of this conversation, as context and not as evidence:\n${turns}`,
    steering(about.config),
    `The question:\n${question}`,
  ];
  return { system: SYSTEM, prompt: parts.filter(Boolean).join("\n\n"), maxTokens: MAX_ANSWER_TOKENS };
}
