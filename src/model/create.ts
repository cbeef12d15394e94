import { createHash } from "node:crypto";
import type { Environment } from "../config/environment.ts";
import { createMeter } from "./meter.ts";
import type { Budget, Cache, Model, ModelRequest } from "./model.ts";
import { priceOf } from "./price.ts";
import { connect, requireModelSettings, usesModel } from "./provider.ts";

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
  const name = environment.WIKI_MODEL;
  const price = priceOf(environment);
  const meter = createMeter(budget, price);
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

  async function pay(request: ModelRequest): Promise<string> {
    requireModelSettings(environment);
    // Most runs never call the model, and so never load its SDK.
    const [{ converse }, client] = await Promise.all([import("./conversation.ts"), connect(environment)]);
    const begun = await awaitPrefix(request.shared);
    return converse({ client, meter, signal }, name, request, begun).finally(begun);
  }

  return {
    name,
    price,
    usage: meter.usage,
    async complete(request) {
      signal.throwIfAborted();
      const known = await cache.get(answerKey(name, request, salt));
      if (known !== undefined) {
        request.listen?.()(known);
        return known;
      }
      const answer = await pay(request);
      await cache.set(answerKey(name, request, salt), answer);
      if (salt !== undefined) await cache.set(answerKey(name, request, undefined), answer);
      return answer;
    },
  };
}

function answerKey(model: string, { system, shared, prompt, tools }: ModelRequest, salt: string | undefined): string {
  const identity = JSON.stringify([model, system, shared, prompt, tools?.commit, salt]);
  return `answer:${createHash("sha256").update(identity).digest("hex")}`;
}
