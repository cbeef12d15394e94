import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import fc from "fast-check";
import { expect, it, onTestFinished } from "vitest";
import { modelAt } from "../model/harness.ts";
import { runOn, shortlink, updateWiki } from "./fixture.ts";

const ANSWER = `${readFileSync("fixtures/answers/shortlink.model-written.md", "utf8")}\nIt ends with 🔗.\n`;

/** The sandbox streams even pieces; here the test chooses where they end. */
function eventsOf(cuts: number[]) {
  const starts = [0, ...cuts.toSorted((left, right) => left - right)];
  const usage = { input_tokens: 1, output_tokens: 1 };
  return [
    { type: "message_start", message: { id: "msg_1", type: "message", role: "assistant", content: [], usage } },
    { type: "content_block_start", index: 0, content_block: { type: "text", text: "" } },
    ...starts.map((start, index) => ({
      type: "content_block_delta",
      index: 0,
      delta: { type: "text_delta", text: ANSWER.slice(start, starts[index + 1]) },
    })),
    { type: "content_block_stop", index: 0 },
    { type: "message_delta", delta: { stop_reason: "end_turn" }, usage },
    { type: "message_stop" },
  ];
}

it("writes the same wiki however the model's stream is split, inside a character too", async () => {
  let events = [];
  const server = createServer((request, response) => {
    request.resume();
    response.writeHead(200, { "content-type": "text/event-stream" });
    response.end(events.map((event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`).join(""));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const run = await runOn(shortlink());

  async function wikiFrom(cuts: number[]) {
    events = eventsOf(cuts);
    const model = await modelAt(`http://127.0.0.1:${server.address().port}`);
    return (await updateWiki({ ...run, model })).files;
  }

  const whole = await wikiFrom([]);
  expect(whole[0].content).toContain("It ends with 🔗.");
  await fc.assert(
    fc.asyncProperty(fc.array(fc.nat(ANSWER.length), { maxLength: 200, size: "max" }), async (cuts) => {
      expect(await wikiFrom(cuts)).toEqual(whole);
    }),
    { seed: 4, numRuns: 6, examples: [[[ANSWER.indexOf("🔗") + 1]]] },
  );
});
