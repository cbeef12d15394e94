import type { Anthropic } from "@anthropic-ai/sdk";
import { WikiError } from "../errors.ts";
import { explainStop } from "./errors.ts";
import type { ModelRequest, Tool } from "./model.ts";
import { type Connection, streamMessage } from "./stream.ts";

const MAX_TOOL_TURNS = 8;
const MAX_CALLS_PER_TURN = 8;
const MAX_TOOL_BYTES = 96 * 1024;
const SPENT = "The reading allowance is used up. Call no more tools: answer now from what you have seen.";
const CACHED = { cache_control: { type: "ephemeral" } } as const;

/** Runs a request to its final answer, serving tool calls on the way. */
export async function converse(
  connection: Connection,
  model: string,
  request: ModelRequest,
  onBegin: () => void,
): Promise<string> {
  const tools = request.tools?.tools ?? [];
  const allowance = { bytes: MAX_TOOL_BYTES };
  const history: Anthropic.MessageParam[] = [];
  let latest: (Anthropic.TextBlockParam | Anthropic.ToolResultBlockParam)[] = opening(request);

  // The turn after the last allowed one is told to answer.
  for (let turn = 1; turn <= MAX_TOOL_TURNS + 2; turn++) {
    const params: Anthropic.MessageStreamParams = {
      model,
      max_tokens: request.maxTokens,
      system: request.system,
      messages: [...history, { role: "user", content: tools.length > 0 ? cacheThrough(latest) : latest }],
      ...(tools.length > 0 && { tools: tools.map(declare) }),
    };
    const message = await streamMessage(connection, params, { listen: request.listen, onBegin });
    if (message.stop_reason === "end_turn") return textOf(message);
    const calls = message.content.filter((block) => block.type === "tool_use");
    if (message.stop_reason !== "tool_use" || tools.length === 0 || calls.length === 0) {
      throw explainStop(message.stop_reason);
    }
    if (turn > MAX_TOOL_TURNS) allowance.bytes = 0;
    history.push({ role: "user", content: latest }, { role: "assistant", content: message.content });
    latest = await serve(calls, tools, allowance);
  }
  throw new WikiError("model", {
    problem: `The model was still reading after ${MAX_TOOL_TURNS} turns.`,
    advice: "Ask something narrower, or name the files it concerns.",
  });
}

function opening({ shared, aside, prompt }: ModelRequest): Anthropic.TextBlockParam[] {
  const own: Anthropic.TextBlockParam = { type: "text", text: aside ? `${aside}\n\n${prompt}` : prompt };
  return shared ? [{ type: "text", text: shared, ...CACHED }, own] : [own];
}

/** Each turn sends all the earlier ones again, which the provider's cache makes ten times cheaper. */
function cacheThrough<Block extends object>(blocks: Block[]): Block[] {
  return blocks.map((block, index) => (index === blocks.length - 1 ? { ...block, ...CACHED } : block));
}

function declare({ name, description, inputSchema }: Tool): Anthropic.Tool {
  return { name, description, input_schema: inputSchema };
}

function textOf(message: Anthropic.Message): string {
  return message.content.map((block) => (block.type === "text" ? block.text : "")).join("");
}

async function serve(
  calls: Anthropic.ToolUseBlock[],
  tools: Tool[],
  allowance: { bytes: number },
): Promise<Anthropic.ToolResultBlockParam[]> {
  async function answer(call: Anthropic.ToolUseBlock, position: number): Promise<string> {
    if (allowance.bytes <= 0) return SPENT;
    if (position >= MAX_CALLS_PER_TURN) return `At most ${MAX_CALLS_PER_TURN} calls are served in one turn.`;
    const result = (await tools.find((tool) => tool.name === call.name)?.run(call.input)) ?? "There is no such tool.";
    allowance.bytes -= Buffer.byteLength(result);
    return allowance.bytes < 0 ? SPENT : result;
  }

  const results: Anthropic.ToolResultBlockParam[] = [];
  for (const [position, call] of calls.entries()) {
    results.push({ type: "tool_result", tool_use_id: call.id, content: await answer(call, position) });
  }
  return results;
}
