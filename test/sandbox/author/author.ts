import { DEFAULT_CONFIG } from "../../../src/config/repository.ts";
import type { Answer } from "../claude/reply.ts";
import type { Answerer, ClaudeRequest } from "../claude/server.ts";
import { type Fact, factsIn } from "./facts.ts";
import { nextReading } from "./reading.ts";

export type RequestKind = "plan" | "draft" | "update" | "revise" | "repair" | "ask";

const OPENINGS: [RequestKind, string][] = [
  ["plan", "You plan the pages"],
  ["draft", "You write a repository's wiki"],
  ["update", "You keep a repository's wiki true"],
  ["revise", "A maintainer has asked for a change"],
  ["repair", "You mend blocks"],
  ["ask", "You answer a colleague's question"],
];
const RECHECK_OPENING = "Before it is published, check the page";

export function kindOf({ system }: ClaudeRequest): RequestKind {
  const kind = OPENINGS.find(([, opening]) => system.startsWith(opening))?.[0];
  if (!kind) throw new Error(`The scripted author does not know this prompt: ${system.slice(0, 80)}`);
  return kind;
}

/**
 * Stands in for the model. It knows only what each prompt shows, says only what is true of that, and like a real
 * model never words a draft the same way twice. An instruction of the form `Say: <sentence>` is obeyed.
 * With `reads`, it first uses its tools wherever it has them, and also knows what they show.
 */
export function createAuthor({ reads = false } = {}): Answerer {
  let drafts = 0;
  return (request) => {
    const kind = kindOf(request);
    const tools = reads ? nextReading(kind, request) : [];
    if (tools.length > 0) return { tools };
    const facts = (): Fact[] => factsIn([request.prompt, ...request.toolResults].join("\n"));
    switch (kind) {
      case "plan":
        return plan(request.prompt);
      case "draft":
        if (request.prompt.includes(RECHECK_OPENING)) return "None";
        drafts += 1;
        return draft(request.prompt, facts(), drafts);
      case "update":
        return update(request.prompt, facts());
      case "revise":
        return revise(request.prompt);
      case "repair":
        return (
          request.prompt
            .match(/^<block id="\d+">/gm)
            ?.join("</block>\n")
            .concat("</block>") ?? ""
        );
      case "ask":
        return ask(request);
    }
  };
}

/** A page for each innermost folder of source. The last page also takes the folders that are left. */
function plan(prompt: string): string {
  const folders = Object.keys(JSON.parse(/by folder: (.*)/.exec(prompt)?.[1] ?? "{}"));
  const innermost = folders.filter(
    (folder) => folder !== "." && !folders.some((other) => other.startsWith(`${folder}/`)),
  );
  const maxPages = Number(/Plan at most (\d+) pages/.exec(prompt)?.[1]);
  const own = innermost.slice(0, maxPages);
  const remaining = folders.filter((folder) => folder !== "." && !own.includes(folder));
  const subjects = own.map((folder) => ({
    title: folder.split("/").at(-1),
    paths: folder === own.at(-1) ? [folder, ...remaining] : [folder],
  }));
  const sections = ["Purpose", "Main Flows", "Key Types", "Extension Points", "Neighbours"];
  return JSON.stringify({
    pages: subjects.map(({ title, paths }) => ({
      title,
      purpose: `What ${title} does.`,
      weight: 2,
      sections,
      paths,
    })),
  });
}

function sentenceOn({ link, value }: Fact, section: string, edition: number): string {
  const claim = value ? `is set to ${value}` : "is one of the parts to know";
  return `For ${section.toLowerCase()}, ${link} ${claim}, says draft ${edition}.`;
}

function sentencesToSay(prompt: string): string[] {
  return [...prompt.matchAll(/^(?:- )?Say: (.+)$/gm)].map(([, sentence = ""]) => sentence);
}

function draft(prompt: string, facts: Fact[], edition: number): string {
  const shape = prompt.slice(prompt.lastIndexOf("Use this shape"));
  const title = /^# (.+)$/m.exec(shape)?.[1];
  const sections = shape.match(/(?<=^## ).+$/gm) ?? [];

  const bodies = sections.map((section, index) => {
    // A section keeps its subjects when it is asked for alone.
    const slot = DEFAULT_CONFIG.sections.includes(section) ? DEFAULT_CONFIG.sections.indexOf(section) : index;
    const own = facts.filter((_, position) => position % DEFAULT_CONFIG.sections.length === slot);
    const [first = "This is unclear from the provided files.", ...rest] = (
      own.length > 0 ? own : facts.slice(0, 1)
    ).map((fact) => sentenceOn(fact, section, edition));
    const opening = [first, ...(index === 0 ? sentencesToSay(prompt) : [])].join(" ");
    return [`## ${section}`, opening, ...rest].join("\n\n");
  });
  return [`# ${title}`, "A small project, described by a script.", ...bodies].join("\n\n");
}

function numberedBlocks(prompt: string): Map<string, string> {
  const blocks = prompt.matchAll(/<block number="(\d+)">([\s\S]*?)<\/block>/g);
  return new Map([...blocks].map(([, number = "", markdown = ""]) => [number, markdown]));
}

function update(prompt: string, facts: Fact[]): string {
  const blocks = numberedBlocks(prompt);
  const doubts = [...prompt.matchAll(/^- Block (\d+): /gm)].map(([, number = ""]) => {
    const markdown = blocks.get(number) ?? "";
    const name = /\[`(\w+)`\]/.exec(markdown)?.[1];
    const fact = facts.find((candidate) => candidate.name === name);
    if (!fact) return `<delete block="${number}"/>`;
    const mended = markdown.replace(/is set to \d+/, `is set to ${fact.value}`);
    return mended === markdown ? `<keep block="${number}"/>` : `<replace block="${number}">${mended}</replace>`;
  });
  return doubts.every((verdict) => verdict.startsWith("<keep")) ? "still true" : doubts.join("\n");
}

function revise(prompt: string): string {
  const sentence = sentencesToSay(prompt.slice(prompt.lastIndexOf("The maintainer's request"))).at(0);
  const [number, markdown] = [...numberedBlocks(prompt)].find(([, text]) => text.includes("says draft")) ?? [];
  if (!sentence || !number) return "<decline>The request is not about this page.</decline>";
  return `<replace block="${number}">${markdown} ${sentence}</replace>`;
}

/** Searches for the constant that the question names, reads its file, and only then answers. */
function ask({ prompt, toolResults: [hits, file] }: ClaudeRequest): Answer {
  const name = /[A-Z_]{4,}/.exec(prompt.slice(prompt.lastIndexOf("The question:")))?.[0] ?? "";
  if (hits === undefined) return { tools: [{ name: "search", input: { query: `const ${name}` } }] };
  const path = /^([^:\n]+):\d+: /.exec(hits)?.[1];
  if (path && file === undefined) return { tools: [{ name: "read_file", input: { path } }] };
  const fact = factsIn(file ?? "").find((candidate) => candidate.name === name);
  return { text: fact ? `${fact.link} is ${fact.value}.` : "Unclear from the provided files." };
}
