export interface ModelFacts {
  /** Newer models reject sampling parameters and a forced `tool_choice`. */
  isNewer: boolean;
  maxInputTokens: number;
  maxOutputTokens: number;
  /** Shorter prefixes are silently not cached. */
  minCacheTokens: number;
  lifecycle: "active" | "deprecated" | "retired";
  retiresAt: string | null;
}

export const TYPICAL_MODEL: ModelFacts = {
  isNewer: true,
  maxInputTokens: 1_000_000,
  maxOutputTokens: 64_000,
  minCacheTokens: 1024,
  lifecycle: "active",
  retiresAt: null,
};

export const MODELS: Record<string, Partial<ModelFacts>> = {
  "claude-sonnet-4-6": { isNewer: false },
  "claude-sonnet-5": {},
  "claude-sonnet-5-5": {},
  "claude-haiku-4-5": { isNewer: false, maxInputTokens: 200_000, minCacheTokens: 4096 },
  "claude-opus-4-6": { isNewer: false, minCacheTokens: 4096 },
  "claude-opus-5": {},
  "claude-opus-5-5": {},
};

export function modelInfo(id: string, facts: ModelFacts): object {
  return {
    type: "model",
    id,
    display_name: id,
    created_at: "2026-01-01T00:00:00Z",
    capabilities: null,
    line: id.split("-")[1] ?? null,
    lifecycle: facts.lifecycle,
    deprecated_at: facts.lifecycle === "active" ? null : "2026-06-01T00:00:00Z",
    retires_at: facts.retiresAt,
    max_input_tokens: facts.maxInputTokens,
    max_tokens: facts.maxOutputTokens,
  };
}
