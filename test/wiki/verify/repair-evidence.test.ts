import { expect, it } from "vitest";
import { DEFAULT_CONFIG } from "../../../src/config/repository.ts";
import { verifyTexts } from "../../../src/wiki/verify/index.ts";
import { createRepository } from "../../support/repository.ts";

const codebase = await createRepository({
  "package.json": '{ "dependencies": { "socket.io": "4", "graphql": "16" } }',
  "db/0001_init.js": "export function connect() {\n  return migrate();\n}\n",
  "src/a.js": "// Connections disconnect and reconnect.\n".repeat(60),
  "src/server.js": "const io = listen(port);\n\nexport function connect(user) {\n  return io.join(user);\n}\n",
  "src/url.js": "export function parseUrl() {}\n",
}).codebase();

async function repairPrompt(markdown) {
  let prompt: string | undefined;
  const complete = async (request) => {
    prompt = request.prompt;
    return "";
  };
  const run = { codebase, config: DEFAULT_CONFIG, model: { complete }, signal: new AbortController().signal };
  await verifyTexts([markdown], {
    run,
    path: "docs/WIKI.md",
    shown: new Map([["src/server.js", [{ start: 1, end: 5 }]]]),
  });
  return prompt;
}

it("sends the definition that the writer read, not a namesake or a longer word", async () => {
  const prompt = await repairPrompt("A user joins through `connect`.");
  expect(prompt).toContain("4|  return io.join(user);");
  expect(prompt).not.toMatch(/migrate|reconnect/);
});

it("sends both the cited lines and the named definition", async () => {
  expect(await repairPrompt("[`parseUrl`](src/server.js#L1) parses.")).toMatch(
    /1\|const io.*1\|export function parseUrl/s,
  );
});

it.each([
  ["Socket.IO", false],
  ["GraphQL", false],
  ["`Socket.IO`", true],
  ["parseUrl", true],
  ["parseAddress", true],
])("takes the link text %s for a symbol: %s", async (words, isSymbol) => {
  expect((await repairPrompt(`It listens with [${words}](src/server.js#L1).`)) !== undefined).toBe(isSymbol);
});
