import type { Environment } from "../config/environment.ts";
import { Conversation } from "./conversation.ts";
import { Endpoint, NoToolsError } from "./endpoint.ts";
import { createMeter } from "./meter.ts";
import type { Budget, Cache, Model, ModelRequest } from "./model.ts";
import { usesModel } from "./provider.ts";
import { TurnCache } from "./turns.ts";

/** Of `WIKI_DEADLINE_SECONDS`. The rest is for writing, repairing and publishing. */
const READING_TIME_SHARE = 0.4;

export interface ModelOptions {
  environment: Environment;
  cache: Cache;
  budget: Budget;
  signal: AbortSignal;
  /** Added to the cache key of a regeneration, so that it gets a new answer but its own retries do not. */
  salt?: string | undefined;
}

export async function createModel(options: ModelOptions): Promise<Model | undefined> {
  const { environment, cache, budget, signal, salt } = options;
  if (!usesModel(environment)) return undefined;
  const meter = createMeter(budget);
  const endpoint = new Endpoint(environment, meter, signal);
  const prefixesBegun = new Map<string, Promise<void>>();

  /** The provider's cache can be read only once the first response has begun, so the others wait for that. */
  async function awaitPrefix(prefix: string | undefined): Promise<() => void> {
    let begun = (): void => {};
    if (prefix === undefined) return begun;
    const first = prefixesBegun.get(prefix);
    if (first) {
      await first;
      return begun;
    }
    const beginning = new Promise<void>((resolve) => {
      begun = resolve;
    });
    prefixesBegun.set(prefix, beginning);
    return begun;
  }

  const context = {
    configuredModel: environment.WIKI_MODEL,
    isDefaultModel: environment.isDefaultModel,
    endpoint,
    meter,
    turns: new TurnCache(cache, salt),
    signal,
    maxReadingMs: environment.WIKI_DEADLINE_SECONDS * 1000 * READING_TIME_SHARE,
    awaitPrefix,
  };

  async function complete(request: ModelRequest): Promise<string> {
    try {
      return await new Conversation(context, request).run();
    } catch (error) {
      if (!(error instanceof NoToolsError)) throw error;
      return complete((await request.withoutTools?.()) ?? { ...request, reading: undefined });
    }
  }

  return {
    get name() {
      return endpoint.model;
    },
    get notice() {
      return endpoint.notice;
    },
    get price() {
      return endpoint.price;
    },
    maxRunUsd: environment.WIKI_MAX_RUN_USD,
    usage: meter.usage,
    complete,
  };
}
