// Lets any model stand in for Claude, through files, to judge the prompts by their answers.
//
//   tsx test/bench/relay.ts <folder> generate <repository> --stdout
//
// Each request is saved as <folder>/<conversation>-<turn>.request.txt, and waits for <conversation>-<turn>.answer.md.
// A later turn holds only what is new. To call tools, end the answer with <tool_calls>[{ "name", "input" }]</tool_calls>.
// Answers stay in the folder, so running the command again asks only for what has changed.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { runCli } from "../cli/run-cli.ts";
import { textOf } from "../sandbox/claude/request.ts";
import { startClaude } from "../sandbox/claude/server.ts";
import { billedUsd } from "../sandbox/claude/usage.ts";
import { temporaryFolder } from "../support/repository.ts";

const [folder, ...args] = process.argv.slice(2);
if (args.length === 0) throw new Error("usage: relay.ts <folder> <wikiwright arguments>");
mkdirSync(folder, { recursive: true });

function opening({ system, body }) {
  const tools =
    body.tools.length > 0 ? [`=== TOOLS\n${body.tools.map((tool) => JSON.stringify(tool)).join("\n")}`] : [];
  return [`=== SYSTEM\n${system}`, ...tools, `=== USER\n${textOf(body.messages[0].content)}`].join("\n\n");
}

function latest({ body }) {
  const parts = body.messages.at(-1).content;
  return parts
    .map((part, index) =>
      part.type === "text" ? `=== USER\n${part.text}` : `=== TOOL RESULT ${index + 1}\n${part.content}`,
    )
    .join("\n\n");
}

function nameOf(request) {
  const conversation = createHash("sha256").update(opening(request)).digest("hex").slice(0, 8);
  return `${conversation}-${(request.body.messages.length + 1) / 2}`;
}

const answered = new Set();

async function answerTo(request) {
  const file = join(folder, nameOf(request));
  writeFileSync(`${file}.part`, request.body.messages.length === 1 ? opening(request) : latest(request));
  renameSync(`${file}.part`, `${file}.request.txt`);
  while (request.isOpen) {
    const answer = existsSync(`${file}.answer.md`) ? readFileSync(`${file}.answer.md`, "utf8") : "";
    const [text, calls] = answer.split(/<\/?tool_calls>/);
    try {
      const tools = calls ? JSON.parse(calls) : [];
      if (answer) answered.add(request);
      if (answer) return { text: text.trim(), tools };
    } catch (error) {
      // The real API never lets a malformed call through, so the answer is asked for again.
      writeFileSync(`${file}.error.txt`, error.message);
      renameSync(`${file}.answer.md`, `${file}.refused.md`);
    }
    await sleep(300);
  }
  return "";
}

const claude = await startClaude();
claude.answer(answerTo);
const variables = {
  ANTHROPIC_API_KEY: "relay",
  ANTHROPIC_BASE_URL: claude.url,
  WIKI_DATA_DIR: process.env.WIKI_DATA_DIR ?? temporaryFolder(),
  WIKI_DEADLINE_SECONDS: "3600",
  // A slow stand-in looks like a stalled stream, which would be retried and counted against the spend limit.
  NODE_OPTIONS: `--import=${new URL("relay-patience.mjs", import.meta.url)}`,
};
const { stdout, stderr, status } = await runCli(args, variables);
await claude.close();
process.stdout.write(stdout);
const sent = claude.requests.filter((request) => answered.has(request));
process.stderr.write(`${stderr}${sent.length} requests, billed $${billedUsd(sent).toFixed(3)}\n`);
process.exitCode = status;
