import type { Answer } from "../claude/reply.ts";
import type { ClaudeRequest } from "../claude/server.ts";
import type { RequestKind } from "./author.ts";
import { factsIn, pathsIn } from "./facts.ts";

type Calls = NonNullable<Answer["tools"]>;

const MAX_FILES = 25;

/** The tool calls of the author's next turn. There are none once it is ready to answer. */
export function nextReading(kind: RequestKind, { body, prompt }: ClaudeRequest): Calls {
  if (body.tools.length === 0) return [];
  const turn = body.messages.filter(({ role }) => role === "assistant").length;
  return readingFor(kind, prompt)[turn] ?? [];
}

function readingFor(kind: RequestKind, prompt: string): Calls[] {
  const sources = pathsIn(prompt).filter((path) => path.endsWith(".js"));
  const files = sources.slice(0, MAX_FILES).map((path) => ({ name: "read_file", input: { path } }));
  const listing = { name: "list_files", input: {} };
  const name = factsIn(prompt)[0]?.name ?? "main";
  switch (kind) {
    case "plan":
      return [[listing]];
    case "draft":
      return [[listing, ...files], [{ name: "find_callers", input: { name } }]];
    case "update":
      return [[{ name: "read_definition", input: { name } }, ...files]];
    default:
      return [];
  }
}
