import pLimit from "p-limit";
import { WikiError } from "../errors.ts";
import { type Budget, NO_USAGE, type Price, type Usage } from "./model.ts";
import { costOf, type Tokens, worstCost } from "./price.ts";

export interface Meter {
  /** Reserves the most that a call can cost. The caller reports what it did use, whether or not it failed. */
  open(requestBytes: number, maxTokens: number): Promise<(tokens: Tokens) => Promise<void>>;
  usage(): Usage;
}

export function createMeter(budget: Budget, price: Price): Meter {
  const total = { ...NO_USAGE };
  const openCalls = new Set<Promise<void>>();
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
        await Promise.race(openCalls);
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
    open: (requestBytes, maxTokens) =>
      oneAtATime(async () => {
        const hold = await reserve(worstCost(requestBytes, maxTokens, price));
        let close = (): void => {};
        const call = new Promise<void>((resolve) => {
          close = resolve;
        });
        openCalls.add(call);
        return async (tokens) => {
          const usd = costOf(tokens, price);
          add(tokens, usd);
          try {
            await hold.settle(usd);
          } finally {
            settledCalls += 1;
            openCalls.delete(call);
            close();
          }
        };
      }),
  };
}
