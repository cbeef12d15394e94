// Lets any model stand in for Claude, through files, to judge the prompts by their answers.
//
//   tsx test/bench/relay.ts <folder> generate <repository> --stdout
//
// A request with no answer yet is saved as <folder>/<id>.prompt.txt. Put the model's reply in <id>.answer.md,
// or its tool calls in <id>.tools.json as [{ "name", "input" }], and run the same command again.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runCli } from "../cli/run-cli.ts";
import { Refusal } from "../sandbox/claude/refusal.ts";
import { startClaude } from "../sandbox/claude/server.ts";
import { temporaryFolder } from "../support/repository.ts";

const [folder, ...args] = process.argv.slice(2);
if (args.length === 0) throw new Error("usage: relay.ts <folder> <wikiwright arguments>");
mkdirSync(folder, { recursive: true });

function asText({ system, prompt, body, toolResults }) {
  const tools = body.tools ? [`=== TOOLS\n${JSON.stringify(body.tools)}`] : [];
  const results = toolResults.map((result, index) => `=== TOOL RESULT ${index + 1}\n${result}`);
  return [`=== SYSTEM\n${system}`, ...tools, `=== USER\n${prompt}`, ...results].join("\n\n");
}

const waiting = [];
const claude = await startClaude();
claude.answer((request) => {
  const text = asText(request);
  const file = join(folder, createHash("sha256").update(text).digest("hex").slice(0, 8));
  if (existsSync(`${file}.answer.md`)) return readFileSync(`${file}.answer.md`, "utf8");
  if (existsSync(`${file}.tools.json`)) return { tools: JSON.parse(readFileSync(`${file}.tools.json`, "utf8")) };
  writeFileSync(`${file}.prompt.txt`, text);
  waiting.push(`${file}.prompt.txt`);
  throw new Refusal(400, "No answer yet.");
});

const variables = { ANTHROPIC_API_KEY: "relay", ANTHROPIC_BASE_URL: claude.url, WIKI_DATA_DIR: temporaryFolder() };
const { stdout, stderr, status } = await runCli(args, variables);
await claude.close();
process.stdout.write(stdout);
process.stderr.write(
  waiting.length > 0 ? waiting.map((file) => `Waiting for an answer to ${file}\n`).join("") : stderr,
);
process.exitCode = status;
