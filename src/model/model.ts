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
  /** A prompt of more than `tokens` tokens makes the whole call `factor` times as dear. */
  longPrompt?: { tokens: number; factor: number };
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
  /** `room` is the most bytes that the result may have. */
  run(input: unknown, room: number): Promise<string>;
}

/** So that a first, greedy turn leaves something for what it turns up. */
export const MAX_BYTES_PER_TURN = 88 * 1024;

/** How much the model may read before it has to answer. */
export interface ReadingLimits {
  maxTurns: number;
  maxBytes: number;
}

export interface ModelRequest {
  system: string;
  /** A prefix that several requests share, cached by the provider. */
  shared?: string;
  prompt: string;
  /** Sent ahead of the prompt but left out of the cache key, so that a new star count does not cost a new answer. */
  aside?: string;
  maxTokens: number;
  reading?: ReadingLimits & { tools: Tool[] };
  /** The request to make instead when the provider has no tools. By default it is this one, without them. */
  withoutTools?: () => Promise<ModelRequest>;
  /** Called once with the answer. If it returns a message, that is sent, and the next answer is the result. */
  followUp?: (answer: string) => Promise<string | undefined>;
  /**
   * A last exchange, in which the model checks its answer with a reading allowance of its own. It is left out when time
   * or money is short, and its failure is ignored. Its answer goes to `accept`, and is not the result.
   */
  recheck?: { limits: ReadingLimits; message(): string | undefined; accept(answer: string): void };
  /** Called as each turn or retry starts, to get a listener for its text. */
  listen?: () => (chunk: string) => void;
}

export interface Model {
  /** The default model's successor, once that has had to stand in. */
  readonly name: string;
  /** Set then too: a sentence that says so. */
  readonly notice?: string | undefined;
  readonly price?: Price;
  /** `WIKI_MAX_RUN_USD`, which the pages of a deep wiki share. */
  readonly maxRunUsd?: number;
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
  /** The most that could be reserved now. */
  available(): Promise<number>;
}
