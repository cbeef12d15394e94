import { createHash } from "node:crypto";
import { z } from "zod";
import type { Cache } from "./model.ts";

const blockSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("text"), text: z.string() }),
  z.object({ type: z.literal("thinking"), thinking: z.string(), signature: z.string() }),
  z.object({ type: z.literal("redacted_thinking"), data: z.string() }),
  z.object({ type: z.literal("tool_use"), id: z.string(), name: z.string(), input: z.unknown() }),
]);

const turnSchema = z.object({
  model: z.string(),
  content: z.array(blockSchema),
  /** The size of the conversation up to and including this turn; 0 if the provider did not say. */
  tokens: z.number(),
  /** A digest of the tool results that it answered. */
  input: z.string(),
  /** What the limits allowed those results. They depend on time and spend, so a replay must not work them out anew. */
  allowance: z.object({ bytes: z.number(), isLast: z.boolean() }),
});

/** One message of the model's. Each is cached as it arrives, so that a retry pays only for the turns that follow. */
export type Turn = z.infer<typeof turnSchema>;

/** The blocks that can be sent back. The API refuses blank text, and thinking must return unchanged. */
export function contentOf(blocks: readonly unknown[]): Turn["content"] {
  const known = blocks.flatMap((block) => blockSchema.safeParse(block).data ?? []);
  return known.filter((block) => block.type !== "text" || block.text.trim() !== "");
}

export function digestOf(...parts: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex");
}

export class TurnCache {
  readonly #cache: Cache;
  readonly #salt: string | undefined;

  constructor(cache: Cache, salt: string | undefined) {
    this.#cache = cache;
    this.#salt = salt;
  }

  async get(key: string): Promise<Turn | undefined> {
    const stored = await this.#cache.get(`turn:${digestOf(key, this.#salt)}`);
    try {
      return turnSchema.parse(JSON.parse(stored ?? ""));
    } catch {
      return undefined;
    }
  }

  /** A regeneration's turns also become the newest for the plain request. */
  async set(key: string, turn: Turn): Promise<void> {
    for (const salt of new Set([this.#salt, undefined]))
      await this.#cache.set(`turn:${digestOf(key, salt)}`, JSON.stringify(turn));
  }
}
