import { afterEach, beforeEach, expect, it } from "vitest";
import { answerQuestion } from "../../src/wiki/ask.ts";
import { modelAt } from "../model/harness.ts";
import { type Claude, startClaude } from "../sandbox/claude/server.ts";
import { runOn, shortlink } from "./fixture.ts";

const repository = shortlink();
let claude: Claude;
beforeEach(async () => {
  claude = await startClaude();
});
afterEach(() => claude.close());

const ask = async (question, history = []) =>
  answerQuestion({ question, history }, await runOn(repository, { model: await modelAt(claude.url) }));

it("answers from what its tools find, with the citation corrected", async () => {
  claude.answer(({ toolResults }) =>
    toolResults.length === 0
      ? { tools: [{ name: "search", input: { query: "lifetime" } }] }
      : "For 90 days, by [`LIFETIME_DAYS`](src/links/service.js#L1).",
  );
  const answer = await ask("And for how long?", [{ author: "person", text: "Do links expire?" }]);
  expect(answer).toBe("For 90 days, by [`LIFETIME_DAYS`](src/links/service.js#L3).");
  expect(claude.requests[0].prompt).toContain("Do links expire?");
  expect(claude.requests[1].toolResults[0]).toContain("src/links/service.js:3:");
});

it.each(["It uses Redis.", "It uses [`RedisStore`](src/store/redis.js#L1-L9).", "unclear from the provided files."])(
  "does not pass on %j",
  async (answer) => {
    claude.answer(answer);
    expect(await ask("Which cache does it use?")).toBe("Unclear from the provided files.");
  },
);

it("keeps a secret in the question from the model", async () => {
  const token = ["ghp", "Zx81mQv3Lp0aYt6Rw2Nc9Kd4Hs7Jf5Bg1UeX"].join("_");
  claude.answer("Unclear from the provided files.");
  await ask(`Why is ${token} refused?`);
  expect(claude.requests[0].prompt).not.toContain(token);
});

it("says what it needs when there is no model", async () => {
  await expect(answerQuestion({ question: "Why?", history: [] }, await runOn(repository))).rejects.toThrow(
    "WIKI_MODEL",
  );
});
