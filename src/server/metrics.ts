import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { RUN_OUTCOMES } from "../database/run-history.ts";
import type { Usage } from "../model/model.ts";
import { QUEUE_NAMES } from "../queue/job.ts";
import type { Queue } from "../queue/queue.ts";
import type { Observer } from "../workers/context.ts";
import { PULL_CHECK_OUTCOMES } from "../workers/pull-request/handler.ts";

export interface Metrics extends Observer {
  delivered(event: string, isAccepted: boolean): void;
  render(): Promise<{ contentType: string; text: string }>;
}

const STEP_BUCKETS = [0.1, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300, 900];
const STATES = ["running", "due", "scheduled"];

/** Every label comes from a fixed list, so none can name a repository. */
export function createMetrics(queue: Queue): Metrics {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  const define = (name: string, help: string, ...labelNames: string[]) => ({
    name: `wikiwright_${name}`,
    help,
    labelNames,
    registers: [registry],
  });

  const deliveries = new Counter(define("deliveries_total", "Webhook deliveries.", "event", "result"));
  const runs = new Counter(define("runs_total", "Runs ended.", "outcome"));
  const pullChecks = new Counter(define("pull_request_checks_total", "Checks of people's pull requests.", "outcome"));
  const tokens = new Counter(define("tokens_total", "Model tokens used by runs and checks.", "kind"));
  const dollars = new Counter(define("spend_usd_total", "Dollars spent on the model."));
  const crashes = new Counter(define("runner_crashes_total", "Runners that stopped unexpectedly."));
  const steps = new Histogram({
    ...define("step_seconds", "Time in each step of a run.", "step"),
    buckets: STEP_BUCKETS,
  });
  const jobs = new Gauge(define("queue_jobs", "Jobs, across all workers.", "queue", "state"));
  const waits = new Gauge(define("queue_wait_seconds", "How long the oldest due job has waited.", "queue"));
  for (const outcome of RUN_OUTCOMES) runs.inc({ outcome }, 0);
  for (const outcome of PULL_CHECK_OUTCOMES) pullChecks.inc({ outcome }, 0);

  function countTokens(usage: Usage): void {
    tokens.inc({ kind: "input" }, usage.inputTokens);
    tokens.inc({ kind: "output" }, usage.outputTokens);
    tokens.inc({ kind: "cache_read" }, usage.cacheReadTokens);
    tokens.inc({ kind: "cache_write" }, usage.cacheWriteTokens);
  }

  async function readQueue(): Promise<void> {
    // With the database down, the queue's gauges are left out and the other metrics are still served.
    const counts = await queue.counts().catch(() => undefined);
    jobs.reset();
    waits.reset();
    if (!counts) return;
    for (const name of QUEUE_NAMES) {
      for (const state of STATES) {
        const count = counts.find((row) => row.queue === name && row.state === state);
        jobs.set({ queue: name, state }, count?.jobs ?? 0);
        if (state === "due") waits.set({ queue: name }, count?.longestWaitSeconds ?? 0);
      }
    }
  }

  return {
    delivered: (event, isAccepted) => deliveries.inc({ event, result: isAccepted ? "accepted" : "ignored" }),
    spent: (usd) => dollars.inc(usd),
    runnerCrashed: () => crashes.inc(),
    runEnded({ outcome, usage, stepSeconds }) {
      runs.inc({ outcome });
      countTokens(usage);
      for (const [step, seconds] of Object.entries(stepSeconds)) steps.observe({ step }, seconds);
    },
    pullCheckEnded({ outcome, usage }) {
      pullChecks.inc({ outcome });
      countTokens(usage);
    },
    async render() {
      await readQueue();
      return { contentType: registry.contentType, text: await registry.metrics() };
    },
  };
}
