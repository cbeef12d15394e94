import { readEnvironment } from "../../src/config/environment.ts";
import { WikiError } from "../../src/errors.ts";
import { createModel } from "../../src/model/create.ts";

export const REQUEST = { system: "Be brief.", prompt: "Describe the repository.", maxTokens: 1000 };

export function memoryCache() {
  const entries = new Map();
  return { get: async (key) => entries.get(key), set: async (key, value) => void entries.set(key, value) };
}

export function ledger(limit = Infinity) {
  const holds = [];
  return {
    holds,
    available: async () => limit - holds.reduce((sum, hold) => sum + (hold.spent ?? hold.held), 0),
    async reserve(held) {
      if (holds.reduce((sum, hold) => sum + (hold.spent ?? hold.held), held) > limit) {
        throw new WikiError("spend-limit", { problem: "Over the limit.", advice: "Raise it." });
      }
      const hold = { held, spent: undefined };
      holds.push(hold);
      return { settle: async (spent) => void Object.assign(hold, { spent }) };
    },
  };
}

export function modelAt(url, { variables = {}, ...options } = {}) {
  const environment = readEnvironment({ ANTHROPIC_API_KEY: "test-key", ANTHROPIC_BASE_URL: url, ...variables });
  const signal = new AbortController().signal;
  return createModel({ environment, cache: memoryCache(), budget: ledger(), signal, ...options });
}
