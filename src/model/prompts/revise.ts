import type { RepositoryConfig } from "../../config/repository.ts";
import type { ModelRequest } from "../model.ts";
import { steering, WRITING_RULES } from "./style.ts";
import {
  diagramRulesFor,
  EDIT_FORMAT,
  MAX_EDIT_TOKENS,
  renderCorrections,
  renderSections,
  type ShownSection,
} from "./update.ts";

const SYSTEM = `A maintainer has asked for a change to their repository's wiki. Make that change and no other, in as few blocks as it takes. Check what you write against the code first: you can search and read the repository with the tools. Where the code contradicts the request, or the request is not about this page, change nothing and answer <decline>one sentence saying why</decline>.

${WRITING_RULES}

${EDIT_FORMAT}`;

interface ReviseBrief {
  config: RepositoryConfig;
  sections: ShownSection[];
  instruction: string;
  /** Whether the maintainer pointed at lines, so that only their blocks have numbers. */
  isTargeted: boolean;
  /** The code that those blocks cite, rendered. */
  code: string;
  corrections: readonly string[];
}

export function reviseRequest({
  config,
  sections,
  instruction,
  isTargeted,
  code,
  corrections,
}: ReviseBrief): ModelRequest {
  const parts = [
    code,
    renderSections(sections),
    diagramRulesFor(sections),
    steering(config),
    renderCorrections(corrections),
    `The maintainer's request${isTargeted ? ", made about the numbered blocks" : ""}:\n${instruction}`,
  ];
  return { system: SYSTEM, prompt: parts.filter(Boolean).join("\n\n"), maxTokens: MAX_EDIT_TOKENS };
}

/** The model's reason for making no change, if it gave one. */
export function readDecline(answer: string): string | undefined {
  return /<decline>([^<]{1,600})<\/decline>/.exec(answer)?.[1]?.replace(/\s+/g, " ").trim();
}
