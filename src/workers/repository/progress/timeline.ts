import type { ProgressEvent, Step } from "../../../wiki/run.ts";
import { inertCode } from "../../../wiki/safety/text.ts";
import { paragraphs, prose } from "../../wording.ts";

const STEP_NAMES: Record<Step, string> = {
  source: "Reading the repository",
  plan: "Finding what needs writing",
  snapshot: "Mapping the code",
  read: "Reading the code",
  model: "Writing",
  verify: "Checking every reference",
  publish: "Publishing",
};

const MAX_READS_SHOWN = 12;

type PageEvent = Extract<ProgressEvent, { kind: "page" }>;

/** The steps of a run and their times. A step that repeats, as in a repair, adds to its row. */
export class Timeline {
  readonly #steps = new Map<Step, { seconds: number; detail: string | undefined }>();
  readonly #pages = new Map<string, { state: PageEvent["state"]; step?: Step }>();
  #read: string[] = [];
  #current: Step | undefined;
  #countedUpTo = performance.now();

  record(event: Extract<ProgressEvent, { kind: "step" | "page" | "read" }>): void {
    if (event.kind === "read") {
      this.#read = [...this.#read.filter((subject) => subject !== event.subject), event.subject].slice(
        -MAX_READS_SHOWN,
      );
      this.record({ kind: "step", step: "read", page: event.page });
    } else if (event.kind === "page") {
      this.#pages.set(event.page, { state: event.state });
    } else if (event.page === undefined) {
      this.#begin(event.step, event.detail);
    } else {
      this.#pages.set(event.page, { state: "writing", step: event.step });
      // Pages overlap, so their steps cannot be timed apart: all of that time counts as writing.
      this.#begin("model", undefined);
    }
  }

  end(): void {
    this.#count();
    this.#current = undefined;
  }

  /** Plain text. It leaves out the times, so that a reply is edited only when the step changes. */
  get headline(): string {
    const pages = [...this.#pages.values()];
    const done = pages.filter(({ state }) => state === "done" || state === "unchanged").length;
    if (pages.length > 1 && done < pages.length) return `Writing: ${done} of ${pages.length} pages done`;
    return STEP_NAMES[this.#current ?? "source"];
  }

  stepSeconds(): Partial<Record<Step, number>> {
    this.#count();
    return Object.fromEntries([...this.#steps].map(([step, { seconds }]) => [step, seconds]));
  }

  render(): string {
    this.#count();
    const steps = [...this.#steps].map(([step, { seconds, detail }]) => {
      const name = step === this.#current ? `**${STEP_NAMES[step]}…**` : STEP_NAMES[step];
      return `| ${name}${detail ? ` (${prose(detail)})` : ""} | ${seconds.toFixed(1)} s |`;
    });
    const pages = [...this.#pages].map(
      ([page, { state, step }]) => `| ${inertCode(page)} | ${step ? STEP_NAMES[step].toLowerCase() : state} |`,
    );
    return paragraphs(
      ["| Step | Time |", "|---|--:|", ...steps].join("\n"),
      this.#current &&
        this.#read.length > 0 &&
        `Read last: ${this.#read.map((subject) => inertCode(subject, { inTable: false })).join(", ")}`,
      pages.length > 1 && ["| Page | State |", "|---|---|", ...pages].join("\n"),
    );
  }

  #begin(step: Step, detail: string | undefined): void {
    this.#count();
    this.#current = step;
    const earlier = this.#steps.get(step);
    this.#steps.set(step, { seconds: earlier?.seconds ?? 0, detail: detail ?? earlier?.detail });
  }

  #count(): void {
    const now = performance.now();
    const row = this.#current && this.#steps.get(this.#current);
    if (row) row.seconds += (now - this.#countedUpTo) / 1000;
    this.#countedUpTo = now;
  }
}
