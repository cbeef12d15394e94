import { setTimeout as sleep } from "node:timers/promises";
import type { Anthropic } from "@anthropic-ai/sdk";
import pRetry from "p-retry";
import { WikiError } from "../errors.ts";
import { explainModelError, transientError } from "./errors.ts";
import type { Meter } from "./meter.ts";
import type { ModelRequest } from "./model.ts";
import { type Tokens, typicalTokens } from "./price.ts";
import type { Client } from "./provider.ts";

/** Pings keep a connection open for ever, so only real events reset this timer. */
const STALL_MS = 120_000;
const QUICK_RETRIES = 2;
/** A longer wait belongs in the queue, where it holds no worker. */
const LONGEST_QUICK_WAIT_SECONDS = 5;

export interface Connection {
  client: Client;
  meter: Meter;
  signal: AbortSignal;
}

export interface Listeners extends Pick<ModelRequest, "listen"> {
  onBegin(): void;
}

/** One message, with every attempt reserved, metered and watched. */
export function streamMessage(
  connection: Connection,
  params: Anthropic.MessageStreamParams,
  listeners: Listeners,
): Promise<Anthropic.Message> {
  const { signal } = connection;
  return pRetry(() => attempt(connection, params, listeners), {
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
  listeners: Listeners,
): Promise<Anthropic.Message> {
  signal.throwIfAborted();
  const requestBytes = Buffer.byteLength(JSON.stringify(params));
  const settle = await meter.open(requestBytes, params.max_tokens);
  const stall = new AbortController();
  const watchdog = setTimeout(() => stall.abort(transientError("The model's answer stalled.")), STALL_MS);
  const stop = AbortSignal.any([signal, stall.signal]);
  let received: Anthropic.Message | undefined;
  try {
    const stream = client.messages.stream(params, { signal: stop });
    stream.on("streamEvent", (_event, soFar) => {
      if (!received) listeners.onBegin();
      received = soFar;
      watchdog.refresh();
    });
    const onText = listeners.listen?.();
    stream.on("text", (chunk) => onText?.(chunk));
    return await stream.finalMessage();
  } catch (error) {
    throw stop.aborted ? stop.reason : explainModelError(error, params.model);
  } finally {
    clearTimeout(watchdog);
    // A request that we abandoned before any answer may have been billed; one that was refused was not.
    await settle(tokensUsed(received, params.max_tokens, stop.aborted ? typicalTokens(requestBytes) : 0));
  }
}

function tokensUsed(message: Anthropic.Message | undefined, maxTokens: number, unansweredInput: number): Tokens {
  if (!message) return { inputTokens: unansweredInput, outputTokens: 0, cacheReadTokens: 0, cacheWriteTokens: 0 };
  const { usage } = message;
  // The true output count comes only with the stop reason.
  const streamed = message.stop_reason ? 0 : typicalTokens(Buffer.byteLength(JSON.stringify(message.content)));
  // Gateways may leave counts out.
  return {
    inputTokens: usage?.input_tokens ?? 0,
    outputTokens: Math.max(usage?.output_tokens ?? 0, Math.min(streamed, maxTokens)),
    cacheReadTokens: usage?.cache_read_input_tokens ?? 0,
    cacheWriteTokens: usage?.cache_creation_input_tokens ?? 0,
  };
}
