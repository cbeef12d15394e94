import { z } from "zod";
import { clip, onOneLine } from "../../text.ts";
import type { Tool } from "../model.ts";
import { type Reader, ToolMistake } from "./reader.ts";

const path = z
  .string()
  .max(1000)
  .overwrite((text) => text.replace(/^\.?\/|^\.$/, "").replace(/\/$/, ""));
const lineNumber = z.int().min(1).max(10_000_000).optional();
const name = z.string().min(1).max(200).describe("Such as parse or Url.parse.");
const under = path.optional().describe("A folder or file to stay in.");
const glob = z.string().min(1).max(300).optional().describe("Only paths that match, such as *.sql or src/**/routes.*");

/** The tools with which the model reads the repository. `onCall` gets a few plain words on each call. */
export function readingTools(reader: Reader, onCall: (subject: string) => void = () => {}): Tool[] {
  function tool<Input>(
    about: Pick<Tool, "name" | "description">,
    schema: z.ZodType<Input>,
    subjectOf: (input: Input) => string,
    run: (input: Input, room: number) => Promise<string> | string,
  ): Tool {
    const { $schema: _dialect, ...inputSchema } = z.toJSONSchema(schema, { io: "input" });
    return {
      ...about,
      inputSchema: { ...inputSchema, type: "object" },
      async run(input, room) {
        reader.calls += 1;
        const parsed = schema.safeParse(input);
        if (!parsed.success) return z.prettifyError(parsed.error);
        onCall(clip(onOneLine(subjectOf(parsed.data)), 200));
        try {
          return await run(parsed.data, room);
        } catch (error) {
          if (error instanceof ToolMistake) return error.message;
          throw error;
        }
      },
    };
  }

  return [
    tool(
      {
        name: "read_file",
        description:
          "Reads a file or a range of its lines, 16 KB at most. The end of a path will do, if only one file has it.",
      },
      z.object({ path, start: lineNumber, end: lineNumber }),
      ({ path }) => path,
      ({ path, start = 1, end = Infinity }, room) => reader.readFile(path, { start, end }, room),
    ),
    tool(
      { name: "read_definition", description: "Reads a function, method, type or constant by name, wherever it is." },
      z.object({ name, under }),
      ({ name }) => name,
      ({ name, under }, room) => reader.readDefinition(name, under, room),
    ),
    tool(
      {
        name: "find_callers",
        description: "Lists the lines of code that use a name, each with the definition it is in.",
      },
      z.object({ name, under, glob }),
      ({ name }) => `callers of ${name}`,
      ({ name, ...scope }, room) => reader.findCallers(name, scope, room),
    ),
    tool(
      { name: "search", description: "Finds up to 30 lines that hold a text, ignoring case. Source files come first." },
      z.object({
        query: z.string().min(2).max(300),
        regex: z.boolean().optional().describe("Take the query as a JavaScript regular expression."),
        under,
        glob,
      }),
      ({ query }) => `search for ${query}`,
      ({ query, ...options }, room) => reader.search(query, options, room),
    ),
    tool(
      { name: "outline", description: "Lists a file's definitions, with their signatures and line ranges." },
      z.object({ path }),
      ({ path }) => `outline of ${path}`,
      ({ path }, room) => reader.outline(path, room),
    ),
    tool(
      {
        name: "list_files",
        description: "Lists what is directly in a folder or, given a glob, all matching files below it.",
      },
      z.object({ folder: path.optional(), glob }),
      ({ folder, glob }) => `list of ${glob ?? (folder || "the root")}`,
      ({ folder, glob }, room) => reader.listFiles({ under: folder, glob }, room),
    ),
  ];
}
