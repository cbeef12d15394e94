import { setTimeout as sleep } from "node:timers/promises";
import type { Anthropic } from "@anthropic-ai/sdk";
import pRetry from "p-retry";
import { WikiError } from "../errors.ts";
import { explainModelError, transientError } from "./errors.ts";
import type { Meter } from "./meter.ts";
import type { ModelRequest, Price } from "./model.ts";
import { type Tokens, thinksByDefault, typicalTokens } from "./price.ts";
import type { Client } from "./provider.ts";

/** Pings keep a connection open for ever, so only real events reset this timer. */
const STALL_MS = 120_000;
/** A model may think in silence for minutes. */
const THINKING_STALL_MS = 600_000;
/** For pricing thought that was never sent, when a stream breaks off. */
const THINKING_TOKENS_PER_SECOND = 60;
const QUICK_RETRIES = 2;
/** A longer wait belongs in the queue, where it holds no worker. */
const LONGEST_QUICK_WAIT_SECONDS = 5;

const NO_TOKENS: Tokens = { inputTokens: 0, outputTokens: 0, cacheReadTokens: 0, cacheWriteTokens: 0 };

export interface Connection {
  client: Client;
  meter: Meter;
  signal: AbortSignal;
}

export interface CallOptions extends Pick<ModelRequest, "listen"> {
  price: Price;
  /** The most tokens that the request can have. */
  promptTokens: number;
  onBegin(): void;
}

/** One message, with every attempt reserved, metered and watched. */
export function streamMessage(
  connection: Connection,
  params: Anthropic.MessageStreamParams,
  options: CallOptions,
): Promise<Anthropic.Message> {
  const { signal } = connection;
  return pRetry(() => attempt(connection, params, options), {
    retries: QUICK_RETRIES,
    minTimeout: 500,
    randomize: true,
    async shouldRetry({ error }) {
      const wait = error instanceof WikiError && error.code === "model" ? error.retryAfterSeconds : undefined;
      if (signal.aborted || wait === undefined || wait > LONGEST_QUICK_WAIT_SECONDS) return false;
      await sleep(wait * 1000);
      return true;
    },
  });
}

async function attempt(
  { client, meter, signal }: Connection,
  params: Anthropic.MessageStreamParams,
  options: CallOptions,
): Promise<Anthropic.Message> {
  signal.throwIfAborted();
  const requestBytes = Buffer.byteLength(JSON.stringify(params));
  const settle = await meter.open(options.promptTokens, params.max_tokens, options.price);
  const stall = new AbortController();
  let watchdog: NodeJS.Timeout | undefined;
  let thinkingMs = 0;
  let last = { at: performance.now(), isThinking: false };
  function watch(isThinking: boolean): void {
    if (last.isThinking) thinkingMs += performance.now() - last.at;
    last = { at: performance.now(), isThinking };
    clearTimeout(watchdog);
    const abort = (): void => stall.abort(transientError("The model's answer stalled."));
    watchdog = setTimeout(abort, isThinking ? THINKING_STALL_MS : STALL_MS);
  }
  watch(false);
  const stop = AbortSignal.any([signal, stall.signal]);
  let received: Anthropic.Message | undefined;
  try {
    const stream = client.messages.stream(params, { signal: stop });
    stream.on("streamEvent", (event, soFar) => {
      if (!received) options.onBegin();
      received = soFar;
      const isBetweenBlocks = event.type === "message_start" || event.type === "content_block_stop";
      watch(soFar.content.at(-1)?.type === "thinking" || (isBetweenBlocks && thinksByDefault(params.model)));
    });
    const onText = options.listen?.();
    stream.on("text", (chunk) => onText?.(chunk));
    return await stream.finalMessage();
  } catch (error) {
    throw stop.aborted ? stop.reason : explainModelError(error, params.model);
  } finally {
    watch(false);
    clearTimeout(watchdog);
    // A request that we abandoned before any answer may have been billed; one that was refused was not.
    const unanswered = { ...NO_TOKENS, inputTokens: stop.aborted ? typicalTokens(requestBytes) : 0 };
    await settle(received ? tokensUsed(received, params.max_tokens, thinkingMs) : unanswered);
  }
}

function tokensUsed(message: Anthropic.Message, maxTokens: number, thinkingMs: number): Tokens {
  const { usage } = message;
  // The true output count comes only with the stop reason.
  const thought = Math.ceil((thinkingMs / 1000) * THINKING_TOKENS_PER_SECOND);
  const streamed = message.stop_reason
    ? 0
    : thought + typicalTokens(Buffer.byteLength(JSON.stringify(message.content)));
  // Gateways may leave counts out.
  return {
    inputTokens: usage?.input_tokens ?? 0,
    outputTokens: Math.max(usage?.output_tokens ?? 0, Math.min(streamed, maxTokens)),
    cacheReadTokens: usage?.cache_read_input_tokens ?? 0,
    cacheWriteTokens: usage?.cache_creation_input_tokens ?? 0,
  };
}
