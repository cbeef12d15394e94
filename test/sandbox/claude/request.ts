import { z } from "zod";
import type { ModelFacts } from "./models.ts";
import { Refusal } from "./refusal.ts";

const cacheControl = z.strictObject({ type: z.literal("ephemeral"), ttl: z.enum(["5m", "1h"]).optional() }).nullish();
const text = z.string().regex(/\S/, "text content blocks must contain non-whitespace text");
const textBlock = z.strictObject({
  type: z.literal("text"),
  text,
  citations: z.unknown().optional(),
  cache_control: cacheControl,
});
const block = z.discriminatedUnion("type", [
  textBlock,
  z.strictObject({ type: z.literal("thinking"), thinking: z.string(), signature: z.string().min(1) }),
  z.strictObject({
    type: z.literal("tool_use"),
    id: z.string(),
    name: z.string(),
    input: z.record(z.string(), z.unknown()),
    caller: z.unknown().optional(),
    cache_control: cacheControl,
  }),
  z.strictObject({
    type: z.literal("tool_result"),
    tool_use_id: z.string(),
    content: z.union([z.string(), z.array(textBlock)]).optional(),
    is_error: z.boolean().optional(),
    cache_control: cacheControl,
  }),
]);
const content = z.union([text.transform((value) => [{ type: "text" as const, text: value }]), z.array(block).min(1)]);
const tool = z.looseObject({
  name: z.string().regex(/^[\w-]{1,128}$/),
  input_schema: z.looseObject({ type: z.literal("object") }),
  cache_control: cacheControl,
});

const bodySchema = z.strictObject({
  model: z.string(),
  max_tokens: z.int().min(1),
  messages: z.array(z.strictObject({ role: z.enum(["user", "assistant"]), content })).min(1),
  system: z
    .union([z.string().transform((value) => [{ type: "text" as const, text: value }]), z.array(textBlock)])
    .default([]),
  tools: z.array(tool).default([]),
  tool_choice: z.looseObject({ type: z.enum(["auto", "any", "tool", "none"]) }).optional(),
  stream: z.boolean().default(false),
  cache_control: cacheControl,
  temperature: z.number().min(0).max(1).optional(),
  top_p: z.number().optional(),
  top_k: z.number().optional(),
  stop_sequences: z.array(z.string()).optional(),
  thinking: z.looseObject({ type: z.string() }).optional(),
  output_config: z.looseObject({}).optional(),
  metadata: z.looseObject({}).optional(),
  service_tier: z.string().optional(),
});

/** A request's body, with plain strings turned into text blocks. */
export type Body = z.infer<typeof bodySchema>;
export type Block = z.infer<typeof block>;

export function parseBody(json: string): Body {
  const parsed = bodySchema.safeParse(parseJson(json));
  if (parsed.success) return parsed.data;
  throw new Refusal(400, parsed.error.issues.map(({ path, message }) => `${path.join(".")}: ${message}`).join("; "));
}

function parseJson(json: string): unknown {
  try {
    return JSON.parse(json, (_, value) => {
      if (typeof value === "string" && /\p{Surrogate}/u.test(value)) throw new Error("no low surrogate in string");
      return value;
    });
  } catch (error) {
    throw new Refusal(400, `The request body is not valid JSON: ${(error as Error).message}`);
  }
}

export function checkAgainstModel(body: Body, model: ModelFacts): void {
  const refuseIf = (isWrong: boolean, message: string): void => {
    if (isWrong) throw new Refusal(400, message);
  };
  const samples = [body.temperature, body.top_p, body.top_k].some((value) => value !== undefined);
  const forcesTool = body.tool_choice?.type === "any" || body.tool_choice?.type === "tool";
  const breakpoints = partsOf(body).filter((part) => "cache_control" in part && part.cache_control);

  refuseIf(body.max_tokens > model.maxOutputTokens, `max_tokens: ${body.max_tokens} > ${model.maxOutputTokens}`);
  refuseIf(model.isNewer && samples, "Sampling parameters are not supported for this model.");
  refuseIf(model.isNewer && forcesTool, "Forced tool use is not supported for this model.");
  refuseIf(body.messages.at(-1)?.role !== "user", "This model does not support assistant message prefill.");
  refuseIf(body.tool_choice !== undefined && body.tools.length === 0, "tool_choice may only be specified with tools.");
  refuseIf(new Set(body.tools.map(({ name }) => name)).size < body.tools.length, "tools: Tool names must be unique.");
  refuseIf(breakpoints.length > 4, "A maximum of 4 blocks with cache_control may be provided.");
  refuseIf(!toolResultsPairUp(body), "Each `tool_use` block must have a `tool_result` block in the next message.");
}

function toolResultsPairUp({ messages }: Body): boolean {
  return messages.every((message, index) => {
    const asked = blocksOf(messages[index - 1]).flatMap((part) => (part.type === "tool_use" ? [part.id] : []));
    const answered = blocksOf(message).flatMap((part) => (part.type === "tool_result" ? [part.tool_use_id] : []));
    const comeFirst = blocksOf(message)
      .slice(0, answered.length)
      .every((part) => part.type === "tool_result");
    return comeFirst && asked.sort().join() === answered.sort().join();
  });
}

export function blocksOf(message: Body["messages"][number] | undefined): Block[] {
  return message?.content ?? [];
}

/** All that the model reads, in the order in which prefixes are cached. */
export function partsOf(body: Body): (Block | Body["tools"][number])[] {
  return [...body.tools, ...body.system, ...body.messages.flatMap(blocksOf)];
}

export function textOf(blocks: Block[]): string {
  return blocks.flatMap((part) => (part.type === "text" ? [part.text] : [])).join("\n");
}

export function toolResultsOf(body: Body): string[] {
  const results = body.messages.flatMap(blocksOf).filter((part) => part.type === "tool_result");
  return results.map(({ content = "" }) => (typeof content === "string" ? content : textOf(content)));
}
