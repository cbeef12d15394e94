export interface RuleOptions<Request> {
  /** Which requests the rule applies to; all of them by default. */
  when?: (request: Request) => boolean;
  /** How many matching requests it applies to. */
  times?: number;
}

export interface Rule {
  /** How many requests it has applied to so far. */
  readonly hits: number;
  remove(): void;
}

/** Scripted behaviour for some requests. The first rule that matches and is not used up wins. */
export class Rules<Request, Value> {
  readonly #order: "oldest first" | "newest first";
  #entries: (Rule & Required<RuleOptions<Request>> & { value: Value; hits: number })[] = [];

  constructor(order: "oldest first" | "newest first") {
    this.#order = order;
  }

  add(value: Value, { when = () => true, times = 1 }: RuleOptions<Request>): Rule {
    const remove = (): void => {
      this.#entries = this.#entries.filter((other) => other !== entry);
    };
    const entry = { value, when, times, hits: 0, remove };
    if (this.#order === "oldest first") this.#entries.push(entry);
    else this.#entries.unshift(entry);
    return entry;
  }

  take(request: Request): Value | undefined {
    const entry = this.#entries.find(({ when }) => when(request));
    if (!entry) return undefined;
    entry.hits += 1;
    if (entry.hits >= entry.times) entry.remove();
    return entry.value;
  }
}

/** Stops a request until the test lets it go, so that something else can happen at exactly that moment. */
export interface Hold {
  /** Settles when a request has arrived and is waiting. */
  reached: Promise<void>;
  release(): void;
}

export function createHold(): Hold & { wait(): Promise<void> } {
  let arrive = (): void => {};
  let release = (): void => {};
  const reached = new Promise<void>((resolve) => (arrive = resolve));
  const released = new Promise<void>((resolve) => (release = resolve));

  function wait(): Promise<void> {
    arrive();
    return released;
  }
  return { reached, release, wait };
}
