import { randomUUID } from "node:crypto";
import type { ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { Refusal } from "./refusal.ts";
import type { Block } from "./request.ts";
import { BYTES_PER_TOKEN, countTokens, type Usage } from "./usage.ts";

export interface Answer {
  text?: string;
  /** Sent as a thinking block before the text, asked for or not. */
  thinking?: string;
  tools?: { name: string; input: Record<string, unknown> }[];
  stopReason?: "end_turn" | "max_tokens" | "refusal" | "pause_turn" | "model_context_window_exceeded" | "tool_use";
}

type ReplyBlock = Exclude<Block, { type: "tool_result" }>;

export interface Reply {
  model: string;
  content: ReplyBlock[];
  stopReason: NonNullable<Answer["stopReason"]>;
  usage: Usage;
}

/** What happens half-way through a stream: it breaks in one of these ways, or waits for the function. */
export type Interruption = "overloaded-mid-stream" | "cut" | "unfinished" | "pings" | (() => Promise<void>);

const CHUNK_CHARACTERS = 48;
const newId = (prefix: string): string => `${prefix}_${randomUUID().replaceAll("-", "")}`;

export function composeReply(answer: Answer, model: string, maxTokens: number, usage: Usage): Reply {
  const { text = "", thinking, tools = [] } = answer;
  const isTooLong = countTokens(text) > maxTokens;
  const content: ReplyBlock[] = [];
  if (thinking) content.push({ type: "thinking", thinking, signature: newId("signature") });
  if (text) content.push({ type: "text", text: isTooLong ? text.slice(0, maxTokens * BYTES_PER_TOKEN) : text });
  for (const tool of tools) content.push({ type: "tool_use", id: newId("toolu"), caller: { type: "direct" }, ...tool });

  usage.output_tokens = Math.min(maxTokens, Math.max(1, countTokens(content.map(streamedText).join(""))));
  const usualReason = tools.length > 0 ? "tool_use" : "end_turn";
  return { model, content, usage, stopReason: isTooLong ? "max_tokens" : (answer.stopReason ?? usualReason) };
}

export function wholeMessage({ model, content, stopReason, usage }: Reply): object {
  return { id: newId("msg"), type: "message", role: "assistant", model, content, ...ending(stopReason), usage };
}

function ending(stopReason: Reply["stopReason"] | null): object {
  const details = stopReason === "refusal" ? { type: "refusal", category: null, explanation: null } : null;
  return { stop_reason: stopReason, stop_sequence: null, stop_details: details };
}

function streamedText(block: ReplyBlock): string {
  if (block.type === "text") return block.text;
  return block.type === "thinking" ? block.thinking : JSON.stringify(block.input);
}

interface StreamEvent {
  type: string;
  [field: string]: unknown;
}

function blockEvents(block: ReplyBlock, index: number): StreamEvent[] {
  const { empty, delta, field } = {
    text: { empty: { text: "" }, delta: "text_delta", field: "text" },
    thinking: { empty: { thinking: "", signature: "" }, delta: "thinking_delta", field: "thinking" },
    tool_use: { empty: { input: {} }, delta: "input_json_delta", field: "partial_json" },
  }[block.type];
  const chunks = streamedText(block).match(new RegExp(`[^]{1,${CHUNK_CHARACTERS}}`, "gu")) ?? [];
  const deltas: object[] = chunks.map((chunk) => ({ type: delta, [field]: chunk }));
  if (block.type === "thinking") deltas.push({ type: "signature_delta", signature: block.signature });
  return [
    { type: "content_block_start", index, content_block: { ...block, ...empty } },
    ...deltas.map((delta) => ({ type: "content_block_delta", index, delta })),
    { type: "content_block_stop", index },
  ];
}

export async function streamReply(
  response: ServerResponse,
  reply: Reply,
  { interruption, chunkMs }: { interruption: Interruption | undefined; chunkMs: number },
): Promise<void> {
  const send = (event: StreamEvent): Promise<unknown> =>
    new Promise((sent) => response.write(`event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`, sent));
  async function sendAll(events: StreamEvent[]): Promise<void> {
    for (const event of events) {
      if (response.destroyed) return;
      await send(event);
      if (chunkMs > 0) await sleep(chunkMs);
    }
  }
  const events = reply.content.flatMap(blockEvents);
  const half = Math.ceil(events.length / 2);
  const opening = { ...wholeMessage(reply), content: [], ...ending(null), usage: { ...reply.usage, output_tokens: 1 } };

  response.writeHead(200, { "content-type": "text/event-stream; charset=utf-8", "cache-control": "no-cache" });
  await sendAll([{ type: "message_start", message: opening }, { type: "ping" }, ...events.slice(0, half)]);

  if (typeof interruption === "string") {
    reply.usage.output_tokens = Math.ceil(reply.usage.output_tokens / 2);
    if (interruption === "overloaded-mid-stream") await send(new Refusal(529, "Overloaded").body);
    if (interruption === "cut") response.destroy();
    while (interruption === "pings" && !response.destroyed) {
      await sendAll([{ type: "ping" }]);
      await sleep(100);
    }
  } else {
    await interruption?.();
    const closing = { type: "message_delta", delta: ending(reply.stopReason), usage: reply.usage };
    await sendAll([...events.slice(half), closing, { type: "message_stop" }]);
  }
  response.end();
}
