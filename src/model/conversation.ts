import type { Anthropic } from "@anthropic-ai/sdk";
import { WikiError } from "../errors.ts";
import type { Endpoint, MessageParams } from "./endpoint.ts";
import type { Meter } from "./meter.ts";
import { MAX_BYTES_PER_TURN, type ModelRequest, type Tool } from "./model.ts";
import { contentOf, digestOf, type Turn, type TurnCache } from "./turns.ts";

const MAX_CALLS_PER_TURN = 40;
/** Less than this is too little for a result. */
const MIN_ROOM = 512;
/** Reading goes on only while the limits leave room for this many worst cases of the next call. */
const SPEND_MARGIN = 1.5;
/** The turn after the last is told to answer, and the one after that is given no choice. */
const EXTRA_TURNS = 2;
/** A recheck starts only within this many times the time for reading. */
const RECHECK_TIME_FACTOR = 1.6;
const NO_ROOM = "Not run: there is no room left for it.";
const STOP_READING = "The reading allowance is used up. Call no more tools: answer now from what you have seen.";
const CACHED = { cache_control: { type: "ephemeral" } } as const;

type Input = (Anthropic.TextBlockParam | Anthropic.ToolResultBlockParam)[];
type Call = Extract<Turn["content"][number], { type: "tool_use" }>;
type Allowance = Turn["allowance"];

export interface ConversationContext {
  /** The model's name as configured, which keys the cache even when a successor answers. */
  configuredModel: string;
  /** Whether a successor may answer. */
  isDefaultModel: boolean;
  endpoint: Endpoint;
  meter: Meter;
  turns: TurnCache;
  signal: AbortSignal;
  maxReadingMs: number;
  /** Waits until a shared prefix is in the provider's cache. The result is to be called once the answer begins. */
  awaitPrefix(prefix: string | undefined): Promise<() => void>;
}

/** One request, from its prompt through the model's tool calls to the answer. */
export class Conversation {
  readonly #context: ConversationContext;
  #request: ModelRequest;
  readonly #history: { input: Input; turn: Turn }[] = [];
  readonly #startedAt = performance.now();
  /** Identifies the next turn in the cache: a digest of all that came before it. */
  #key: string;
  #bytesRead = 0;
  #turnsRead = 0;
  /** How often the model has been told to stop reading. */
  #stops = 0;

  constructor(context: ConversationContext, request: ModelRequest) {
    this.#context = context;
    this.#request = request;
    const { system, shared, prompt, reading } = request;
    this.#key = digestOf(
      context.configuredModel,
      context.isDefaultModel,
      system,
      shared,
      prompt,
      reading?.tools.map(({ name }) => name),
    );
  }

  async run(): Promise<string> {
    const { shared, aside, prompt, followUp } = this.#request;
    const own = { type: "text", text: aside ? `${aside}\n\n${prompt}` : prompt } as const;
    const answer = await this.#answer(shared ? [{ type: "text", text: shared, ...CACHED }, own] : [own], "");
    const message = answer === "" ? undefined : await followUp?.(answer);
    const last = message === undefined ? answer : await this.#reply(message).catch(noFollowUp);
    await this.#recheck();
    return last;
  }

  #reply(text: string): Promise<string> {
    return this.#answer([{ type: "text", text }], digestOf(text));
  }

  async #recheck(): Promise<void> {
    const { endpoint, meter, turns, maxReadingMs } = this.#context;
    const { recheck, reading, maxTokens } = this.#request;
    const message = recheck?.message();
    if (!recheck || !reading || message === undefined) return;
    const isPaidFor = (await turns.get(this.#key)) !== undefined;
    const isLate = performance.now() - this.#startedAt > maxReadingMs * RECHECK_TIME_FACTOR;
    const worst = endpoint.worstCost(this.#tokens() + recheck.limits.maxBytes, maxTokens);
    if (!isPaidFor && (isLate || worst * SPEND_MARGIN > (await meter.available()))) return;

    this.#request = { ...this.#request, reading: { ...reading, ...recheck.limits }, listen: () => () => {} };
    this.#bytesRead = this.#turnsRead = this.#stops = 0;
    try {
      recheck.accept(await this.#reply(message));
    } catch (error) {
      if (!(error instanceof WikiError && (error.code === "model" || error.code === "spend-limit"))) throw error;
    }
  }

  /** The conversation's size so far, or an upper bound where the provider gave no count. */
  #tokens(): number {
    return this.#history.at(-1)?.turn.tokens || bytesOf(this.#history) + bytesOf(this.#request);
  }

  async #answer(message: Input, digest: string): Promise<string> {
    const { turns } = this.#context;
    let turn = await this.#takeTurn(message, digest, { bytes: 0, isLast: false }, await turns.get(this.#key));
    for (let calls = callsOf(turn); calls.length > 0; calls = callsOf(turn)) {
      if (this.#stops >= EXTRA_TURNS) {
        throw new WikiError("model", {
          problem: `The model was still reading after ${this.#turnsRead} turns, though it was told to answer.`,
          advice: "Try again with /wiki regenerate, or set investigate: false in .github/wiki.yml.",
        });
      }
      const saved = await turns.get(this.#key);
      const { bytes, isLast } = saved?.allowance ?? (await this.#allow());
      const results = await this.#serve(calls, bytes);
      const input: Input = [...results, { type: "text", text: this.#noteOnLimits(isLast) }];
      turn = await this.#takeTurn(input, digestOf(results), { bytes, isLast }, saved);
    }
    return textOf(turn);
  }

  async #takeTurn(input: Input, digest: string, allowance: Allowance, saved: Turn | undefined): Promise<Turn> {
    const { endpoint, turns, signal } = this.#context;
    signal.throwIfAborted();
    let turn = saved;
    if (turn?.input === digest) {
      // Thinking blocks are valid only for the model that wrote them.
      if (turn.model !== this.#context.configuredModel) endpoint.model = turn.model;
      this.#request.listen?.()(textOf(turn));
    } else {
      turn = { ...(await this.#ask(input)), input: digest, allowance };
      if (this.#stops < EXTRA_TURNS || callsOf(turn).length === 0) await turns.set(this.#key, turn);
    }
    this.#history.push({ input, turn });
    this.#key = digestOf(this.#key, digest, turn.content);
    return turn;
  }

  async #ask(input: Input): Promise<Pick<Turn, "model" | "content" | "tokens">> {
    const { endpoint, awaitPrefix } = this.#context;
    const { system, shared, maxTokens, reading, listen } = this.#request;
    const inputs = [...this.#history.map((exchange) => exchange.input), input];
    const messages = inputs.flatMap((blocks, index): Anthropic.MessageParam[] => {
      // The provider looks for a cached prefix only 20 blocks back from a mark, and one turn can add 80.
      const content = reading && index >= inputs.length - 2 ? cacheThrough(blocks) : blocks;
      const reply = this.#history[index]?.turn.content;
      return [{ role: "user", content }, ...(reply ? [{ role: "assistant" as const, content: reply }] : [])];
    });
    const params: MessageParams = {
      max_tokens: maxTokens,
      system,
      messages,
      ...(reading && { tools: reading.tools.map(declare) }),
      // This voids the provider's cache, so the model is first asked in words.
      ...(this.#stops >= EXTRA_TURNS && { tool_choice: { type: "none" } }),
    };
    // No token is shorter than a byte.
    const known = this.#history.at(-1)?.turn.tokens;
    const promptTokens = known ? known + bytesOf(input) : bytesOf(params);

    const onBegin = await awaitPrefix(shared);
    const message = await endpoint.send(params, { listen, onBegin, promptTokens }).finally(onBegin);
    const content = contentOf(message.content);
    const hasCalls = content.some(({ type }) => type === "tool_use");
    const isWhole = hasCalls
      ? reading && /^(tool_use|end_turn)$/.test(`${message.stop_reason}`)
      : message.stop_reason === "end_turn";
    if (!isWhole) throw (await import("./errors.ts")).explainStop(message.stop_reason);
    return { model: endpoint.model, content, tokens: tokensIn(message.usage) };
  }

  /** What the next tool results may have, under the limits on turns, bytes, time and dollars. */
  async #allow(): Promise<Allowance> {
    const { endpoint, meter, maxReadingMs } = this.#context;
    const { reading, maxTokens } = this.#request;
    if (!reading || this.#stops > 0) return { bytes: 0, isLast: true };
    const tokens = this.#tokens();
    const available = await meter.available();
    // JSON escapes make results about a tenth larger as they are sent.
    const worstWith = (bytes: number): number => endpoint.worstCost(tokens + bytes * 1.15 + 4096, maxTokens);
    let bytes = Math.min(MAX_BYTES_PER_TURN, reading.maxBytes - this.#bytesRead);
    while (bytes >= MIN_ROOM && worstWith(bytes) > available) bytes = Math.floor(bytes * 0.8);
    const isLast =
      this.#turnsRead + 1 >= reading.maxTurns ||
      performance.now() - this.#startedAt > maxReadingMs ||
      worstWith(bytes) * SPEND_MARGIN > available;
    return { bytes, isLast };
  }

  async #serve(calls: Call[], maxBytes: number): Promise<Anthropic.ToolResultBlockParam[]> {
    const results: Anthropic.ToolResultBlockParam[] = [];
    let room = maxBytes;
    for (const [position, { id, name, input }] of calls.entries()) {
      let content = NO_ROOM;
      if (room >= MIN_ROOM && position < MAX_CALLS_PER_TURN) {
        const tool = this.#request.reading?.tools.find((each) => each.name === name);
        const result = (await tool?.run(input, room)) ?? "There is no such tool.";
        if (Buffer.byteLength(result) <= room) content = result;
        room -= Buffer.byteLength(result);
      }
      results.push({ type: "tool_result", tool_use_id: id, content });
    }
    this.#bytesRead += maxBytes - Math.max(0, room);
    this.#turnsRead += 1;
    return results;
  }

  #noteOnLimits(isLast: boolean): string {
    const { maxBytes = 0, maxTurns = 0 } = this.#request.reading ?? {};
    const kilobytes = Math.floor((maxBytes - this.#bytesRead) / 1024);
    if (!isLast && kilobytes >= 2)
      return `You may read ${kilobytes} KB more, in up to ${maxTurns - this.#turnsRead} more turns.`;
    this.#stops += 1;
    return STOP_READING;
  }
}

/** The first answer is paid for and partly usable, so a follow-up that a retry would not mend counts as empty. */
function noFollowUp(error: unknown): string {
  if (error instanceof WikiError && error.code === "model" && error.retryAfterSeconds === undefined) return "";
  throw error;
}

function cacheThrough(blocks: Input): Input {
  return blocks.map((block, index) => (index === blocks.length - 1 ? { ...block, ...CACHED } : block));
}

function declare({ name, description, inputSchema }: Tool): Anthropic.Tool {
  return { name, description, input_schema: inputSchema };
}

function callsOf({ content }: Turn): Call[] {
  return content.filter((block) => block.type === "tool_use");
}

function textOf({ content }: Turn): string {
  return content.map((block) => (block.type === "text" ? block.text : "")).join("");
}

/** Gateways may leave counts out. */
function tokensIn(usage: Anthropic.Usage | undefined): number {
  const prompt =
    (usage?.input_tokens ?? 0) + (usage?.cache_read_input_tokens ?? 0) + (usage?.cache_creation_input_tokens ?? 0);
  return prompt > 0 ? prompt + (usage?.output_tokens ?? 0) : 0;
}

function bytesOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}
