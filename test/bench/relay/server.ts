import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { textOf } from "../../sandbox/claude/request.ts";
import { startClaude } from "../../sandbox/claude/server.ts";
import { billedUsd } from "../../sandbox/claude/usage.ts";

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

async function answerTo(request, folder, answered) {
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

/** A local Claude that takes its answers from files in `folder`, as relay.ts describes. */
export async function startRelay(folder) {
  mkdirSync(folder, { recursive: true });
  const answered = new Set();
  const claude = await startClaude();
  claude.answer((request) => answerTo(request, folder, answered));
  return {
    url: claude.url,
    close: () => claude.close(),
    bill: () => ({ requests: answered.size, usd: billedUsd([...answered]) }),
  };
}
