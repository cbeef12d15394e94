import type { Environment } from "../config/environment.ts";
import type { RepositoryConfig } from "../config/repository.ts";
import { WikiError } from "../errors.ts";

/** A deep wiki has many pages, written four at a time. */
const DEEP_FACTOR = 6;

export function deadlineSignal(
  environment: Pick<Environment, "WIKI_DEADLINE_SECONDS">,
  config: Pick<RepositoryConfig, "depth">,
  parent?: AbortSignal,
): AbortSignal {
  const seconds = environment.WIKI_DEADLINE_SECONDS * (config.depth === "deep" ? DEEP_FACTOR : 1);
  const controller = new AbortController();
  const expire = (): void =>
    controller.abort(
      new WikiError("deadline", {
        problem: `The run passed its deadline of ${seconds} s, so nothing was published.`,
        advice: "Try again: finished answers are kept. The operator can raise WIKI_DEADLINE_SECONDS.",
      }),
    );
  setTimeout(expire, seconds * 1000).unref();
  return parent ? AbortSignal.any([parent, controller.signal]) : controller.signal;
}
