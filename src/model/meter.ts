import pLimit from "p-limit";
import { WikiError } from "../errors.ts";
import { type Budget, NO_USAGE, type Price, type Usage } from "./model.ts";
import { costOf, type Tokens, worstCost } from "./price.ts";

export interface Meter {
  /** Reserves the most that a call can cost. The caller reports what it did use, whether or not it failed. */
  open(promptTokens: number, maxTokens: number, price: Price): Promise<(tokens: Tokens) => Promise<void>>;
  /** The dollars left under the limits. Our own open calls do not count, since they will give most of theirs back. */
  available(): Promise<number>;
  usage(): Usage;
}

export function createMeter(budget: Budget): Meter {
  const total = { ...NO_USAGE };
  const openCalls = new Map<Promise<void>, number>();
  let settledCalls = 0;

  /** Open calls reserve far more than they will spend, so a refused reservation waits for one to end and tries again. */
  async function reserve(usd: number): ReturnType<Budget["reserve"]> {
    const settledBefore = settledCalls;
    try {
      return await budget.reserve(usd);
    } catch (error) {
      if (!(error instanceof WikiError && error.code === "spend-limit")) throw error;
      if (settledCalls === settledBefore) {
        if (openCalls.size === 0) throw error;
        await Promise.race(openCalls.keys());
      }
      return reserve(usd);
    }
  }

  function add(tokens: Tokens, usd: number): void {
    total.calls += 1;
    total.usd += usd;
    total.inputTokens += tokens.inputTokens;
    total.outputTokens += tokens.outputTokens;
    total.cacheReadTokens += tokens.cacheReadTokens;
    total.cacheWriteTokens += tokens.cacheWriteTokens;
  }

  const oneAtATime = pLimit(1);
  return {
    usage: () => ({ ...total }),
    available: async () => [...openCalls.values()].reduce((sum, usd) => sum + usd, 0) + (await budget.available()),
    open: (promptTokens, maxTokens, price) =>
      oneAtATime(async () => {
        const worstUsd = worstCost(promptTokens, maxTokens, price);
        const reservation = await reserve(worstUsd);
        let close = (): void => {};
        const call = new Promise<void>((resolve) => {
          close = resolve;
        });
        openCalls.set(call, worstUsd);
        return async (tokens) => {
          const usd = costOf(tokens, price);
          add(tokens, usd);
          try {
            await reservation.settle(usd);
          } finally {
            settledCalls += 1;
            openCalls.delete(call);
            close();
          }
        };
      }),
  };
}
