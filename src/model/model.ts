export interface Usage {
  calls: number;
  inputTokens: number;
  outputTokens: number;
  cacheReadTokens: number;
  cacheWriteTokens: number;
  usd: number;
}

/** Dollars per million tokens. */
export interface Price {
  input: number;
  output: number;
}

export const NO_USAGE: Usage = {
  calls: 0,
  inputTokens: 0,
  outputTokens: 0,
  cacheReadTokens: 0,
  cacheWriteTokens: 0,
  usd: 0,
};

/** A read-only tool. `run` validates its input and answers a mistake in words, so that the model can try again. */
export interface Tool {
  name: string;
  description: string;
  inputSchema: { type: "object"; [keyword: string]: unknown };
  run(input: unknown): Promise<string>;
}

export interface ModelRequest {
  system: string;
  /** A prefix that several requests share, cached by the provider. */
  shared?: string;
  prompt: string;
  /** Sent ahead of the prompt but left out of the cache key, so that a new star count does not cost a new answer. */
  aside?: string;
  maxTokens: number;
  tools?: { tools: Tool[]; commit: string };
  /** Called as each attempt starts, to get that attempt's listener: a retried stream begins again. */
  listen?: () => (chunk: string) => void;
}

export interface Model {
  readonly name: string;
  readonly price?: Price;
  /** The whole answer, or a WikiError: a cut, refused or truncated answer is never returned. */
  complete(request: ModelRequest): Promise<string>;
  /** All that has been paid for through this object, failed calls included. */
  usage(): Usage;
}

/** Losing an entry costs a little money and nothing else. */
export interface Cache {
  get(key: string): Promise<string | undefined>;
  set(key: string, value: string): Promise<void>;
}

export interface Budget {
  /** Reserves a call's worst-case price, or throws a `spend-limit` WikiError. It counts in full until `settle` gives the real one. */
  reserve(usd: number): Promise<{ settle(usd: number): Promise<void> }>;
}
