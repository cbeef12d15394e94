import type { Anthropic } from "@anthropic-ai/sdk";
import { z } from "zod";
import type { Environment } from "../config/environment.ts";
import { WikiError } from "../errors.ts";
import type { Meter } from "./meter.ts";
import type { Price } from "./model.ts";
import { priceOf, thinksByDefault, worstCost } from "./price.ts";
import { connect, requireModelSettings } from "./provider.ts";
import type { CallOptions, Connection } from "./stream.ts";

export type MessageParams = Omit<Anthropic.MessageStreamParams, "model">;

/** Thinking counts toward `max_tokens`, so without more it could leave no room for the answer. */
const THINKING_TOKENS = 16_000;
/** The default effort is high, which takes minutes a turn. A summary gives the stream signs of life. */
const THINKING = {
  thinking: { type: "adaptive", display: "summarized" },
  output_config: { effort: "medium" },
} as const;
const SUCCESSOR = { of: "claude-sonnet-4-6", is: "claude-sonnet-5-5" };

const refusalSchema = z.object({ status: z.number(), message: z.string() });

/** The provider, usually a gateway, refuses requests that have tools. */
export class NoToolsError extends Error {}

/** Sends messages to the configured model, and adapts to what the provider refuses. */
export class Endpoint {
  model: string;
  readonly #environment: Environment;
  readonly #connection: Omit<Connection, "client">;
  #takesThinkingSettings = true;

  constructor(environment: Environment, meter: Meter, signal: AbortSignal) {
    this.model = environment.WIKI_MODEL;
    this.#environment = environment;
    this.#connection = { meter, signal };
  }

  get price(): Price {
    return priceOf({ ...this.#environment, WIKI_MODEL: this.model });
  }

  get notice(): string | undefined {
    const { WIKI_MODEL: usual } = this.#environment;
    if (this.model === usual) return undefined;
    return `The default model, ${usual}, is retired or closed to this account, so its successor ${this.model} was used. Set WIKI_MODEL to choose.`;
  }

  worstCost(promptTokens: number, maxTokens: number): number {
    return worstCost(promptTokens, this.#withRoomToThink(maxTokens), this.price);
  }

  async send(params: MessageParams, options: Omit<CallOptions, "price">): Promise<Anthropic.Message> {
    requireModelSettings(this.#environment);
    // Most runs never call the model, and so never load its SDK.
    const [{ streamMessage }, client] = await Promise.all([import("./stream.ts"), connect(this.#environment)]);
    const { model, price } = this;
    const thinking = thinksByDefault(model) && this.#takesThinkingSettings ? THINKING : undefined;
    const whole = { ...params, ...thinking, model, max_tokens: this.#withRoomToThink(params.max_tokens) };
    try {
      return await streamMessage({ ...this.#connection, client }, whole, { ...options, price });
    } catch (error) {
      const { status = 0, message = "" } =
        refusalSchema.safeParse(error instanceof WikiError && error.cause).data ?? {};
      const isBadRequest = [400, 404, 422, 501].includes(status);
      if (isBadRequest && params.tools && params.messages.length === 1 && /\btool|function.?call/i.test(message)) {
        throw new NoToolsError();
      }
      if (isBadRequest && thinking && /thinking|output_config|effort/i.test(message)) {
        this.#takesThinkingSettings = false;
        return this.send(params, options);
      }
      const successor = successorOf(model, this.#environment);
      if (!successor || !isModelGone(status, message)) throw error;
      this.model = successor;
      return this.send(params, options).catch((second: unknown) => {
        // If the successor is missing too, the fault is more likely in the address or the account.
        if (!isRefusalOfModel(second)) throw second;
        this.model = model;
        throw error;
      });
    }
  }

  #withRoomToThink(maxTokens: number): number {
    return maxTokens + (thinksByDefault(this.model) ? THINKING_TOKENS : 0);
  }
}

/** Only the default model has a stand-in: one that the operator named is never swapped. */
export function successorOf(model: string, { isDefaultModel }: Environment): string | undefined {
  return isDefaultModel && model.includes(SUCCESSOR.of) ? model.replace(SUCCESSOR.of, SUCCESSOR.is) : undefined;
}

/** Whether the provider said that this account cannot use the model. */
export function isRefusalOfModel(error: unknown): boolean {
  const refusal = refusalSchema.safeParse(error instanceof WikiError && error.cause).data;
  return refusal !== undefined && isModelGone(refusal.status, refusal.message);
}

function isModelGone(status: number, message: string): boolean {
  const isAboutModel = /model/i.test(message) && /access|retired|deprecated|legacy|available|closed/i.test(message);
  return status === 404 || ((status === 400 || status === 403) && isAboutModel);
}
