import { z } from "zod";
import type { Codebase, LineRange } from "../code/codebase.ts";
import { numberLines, renderFile } from "../code/snapshot/render.ts";
import type { ModelRequest, Tool } from "./model.ts";

const MAX_READ_BYTES = 16 * 1024;
const MAX_HITS = 40;
const MAX_ENTRIES = 200;
const MAX_LINE_LENGTH = 200;
const UNREADABLE = "That file does not exist, or may not be read. list_files and search show what can be.";

const path = z
  .string()
  .max(1000)
  .overwrite((text) => text.replace(/^\.?\/|^\.$/, "").replace(/\/$/, ""));
const lineNumber = z.int().min(1);

/** All four see the repository through `Codebase`, so the snapshot's exclusions and redaction hold. */
export function repositoryTools(codebase: Codebase): NonNullable<ModelRequest["tools"]> {
  const tools = [
    tool(
      "search",
      `Finds up to ${MAX_HITS} lines that hold a literal text (not a pattern), ignoring case. Source files come first.`,
      z.object({ query: z.string().min(2).max(200), under: path.optional().describe("A folder or file to stay in.") }),
      ({ query, under }) => search(codebase, query, under || undefined),
    ),
    tool(
      "read_file",
      `Reads a file with line numbers, ${MAX_READ_BYTES / 1024} KB at most. Give a range for a large file.`,
      z.object({ path, start: lineNumber.optional(), end: lineNumber.optional() }),
      ({ path, start = 1, end = Number.POSITIVE_INFINITY }) => read(codebase, path, { start, end }),
    ),
    tool("outline", "Lists a file's definitions with their line ranges.", z.object({ path }), ({ path }) =>
      outline(codebase, path),
    ),
    tool(
      "list_files",
      "Lists the files and folders directly inside a folder; the root when none is given.",
      z.object({ folder: path.optional() }),
      async ({ folder }) => list(codebase, folder ? `${folder}/` : ""),
    ),
  ];
  return { tools, commit: codebase.commit };
}

function tool<Input>(
  name: string,
  description: string,
  schema: z.ZodType<Input>,
  run: (input: Input) => Promise<string>,
): Tool {
  const { $schema: _dialect, ...inputSchema } = z.toJSONSchema(schema, { io: "input" });
  return {
    name,
    description,
    inputSchema: { ...inputSchema, type: "object" },
    async run(input) {
      const parsed = schema.safeParse(input);
      return parsed.success ? run(parsed.data) : z.prettifyError(parsed.error);
    },
  };
}

async function search(codebase: Codebase, query: string, under: string | undefined): Promise<string> {
  const hits = await codebase.search(query, { limit: MAX_HITS, under });
  const lines = hits.map((hit) => `${hit.path}:${hit.line}: ${hit.text.trim().slice(0, MAX_LINE_LENGTH)}`);
  return lines.join("\n") || "No line holds that text.";
}

async function read(codebase: Codebase, path: string, { start, end }: LineRange): Promise<string> {
  const text = await codebase.read(path);
  if (text === undefined) return UNREADABLE;
  const lines = text.replace(/\n$/, "").split("\n");
  if (start > Math.min(end, lines.length)) return `That range is empty: the file has ${lines.length} lines.`;

  let last = start - 1;
  let bytes = 0;
  for (const line of lines.slice(start - 1, end)) {
    bytes += Buffer.byteLength(`${last + 1} ${line}\n`);
    if (bytes > MAX_READ_BYTES) break;
    last += 1;
  }
  if (last < start) return `Line ${start} is too long to show.`;
  return `${renderFile(path, numberLines(text, [{ start, end: last }]))}\nLines ${start} to ${last} of ${lines.length}.`;
}

async function outline(codebase: Codebase, path: string): Promise<string> {
  const definitions = (await codebase.outline(path))?.definitions;
  if (!definitions) return UNREADABLE;
  const rows = definitions.map(({ lines, signature }) => `${lines.start}-${lines.end} ${signature.slice(0, 120)}`);
  return bounded(rows) || "No definitions were found in it.";
}

function list(codebase: Codebase, prefix: string): string {
  const entries = new Set<string>();
  for (const { path, excluded } of codebase.files.values()) {
    if (excluded || !path.startsWith(prefix)) continue;
    const slash = path.indexOf("/", prefix.length);
    entries.add(slash === -1 ? path : path.slice(0, slash + 1));
  }
  return bounded([...entries]) || "There is no such folder.";
}

function bounded(rows: string[]): string {
  const more = rows.length > MAX_ENTRIES ? [`and ${rows.length - MAX_ENTRIES} more`] : [];
  return [...rows.slice(0, MAX_ENTRIES), ...more].join("\n");
}
