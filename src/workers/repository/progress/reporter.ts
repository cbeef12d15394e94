import type { WikiError } from "../../../errors.ts";
import type { CheckContent } from "../../../github/checks.ts";
import { asWikiError } from "../../../github/errors.ts";
import { MAX_TEXT_BYTES } from "../../../github/limits.ts";
import { createPreview } from "../../../wiki/preview/preview.ts";
import type { ProgressEvent } from "../../../wiki/run.ts";
import type { Reply } from "../../command/reply.ts";
import { paragraphs } from "../../wording.ts";
import type { Workspace } from "../../workspace.ts";
import { comesBack, isWell, type RunOutcome } from "../outcome.ts";
import { createBatch } from "./batch.ts";
import type { SourceCheck } from "./source-check.ts";
import { sweepNoted } from "./sweep.ts";
import { Timeline } from "./timeline.ts";

const PREVIEW_NOTICE = "*A draft as it is being written, not yet verified.*";
const PREVIEW_BYTES = MAX_TEXT_BYTES - 200;

/** Tells GitHub how a run is going, in the check run and in the reply to a command. It never fails the run. */
export class Reporter {
  readonly timeline = new Timeline();
  /** Set once the head is known. */
  check: SourceCheck | undefined;
  /** `ending` spares the check run the progress of a run that will probably fail just as the last one did. */
  shows: "progress" | "ending" | "nothing" = "ending";
  readonly #reply: Reply | undefined;
  readonly #workspace: Workspace;
  readonly #batch = createBatch(
    () => this.#showProgress(),
    (error) => this.#warn(error),
  );
  #preview: ReturnType<typeof createPreview> | undefined;
  /** Until there is something to write, a run stays silent: most pushes change nothing. */
  #isWorking = false;

  constructor(workspace: Workspace, reply: Reply | undefined) {
    this.#workspace = workspace;
    this.#reply = reply;
  }

  readonly progress = (event: ProgressEvent): void => {
    if (event.kind === "restart") this.#preview = undefined;
    else if (event.kind === "text") this.#addText(event.chunk);
    else this.timeline.record(event);
    this.#isWorking ||= event.kind === "step" && event.step !== "source" && event.step !== "plan";
    if (this.#isWorking) this.#batch.request();
  };

  /** Returns passing trouble that kept the ending from GitHub, for the run to come back and tell it. */
  async finish(ending: RunOutcome): Promise<WikiError | undefined> {
    this.timeline.end();
    await this.#batch.stop();
    const content = this.shows === "nothing" ? undefined : this.#checkContent(ending);
    // A command that went wrong is told in its reply, and says nothing about the commit.
    const isNews = ending.title !== undefined && !(this.#reply && ending.outcome === "failed");
    const checkTrouble = await this.#deliver(() => this.check?.finish(content, isNews) ?? sweepNoted(this.#workspace));
    const replyTrouble = await this.#deliver(async () => this.#reply?.write(ending.markdown, !comesBack(ending)));
    return checkTrouble ?? replyTrouble;
  }

  #addText(chunk: string): void {
    if (!this.check || this.shows !== "progress") return;
    const { webUrl } = this.#workspace.repository;
    this.#preview ??= createPreview({ webUrl, commit: this.check.commit, maxBytes: PREVIEW_BYTES });
    this.#preview.push(chunk);
  }

  async #showProgress(): Promise<void> {
    const title = this.timeline.headline;
    if (this.shows === "progress") {
      const draft = await this.#preview?.render();
      const text = draft ? paragraphs(PREVIEW_NOTICE, draft) : "";
      await this.check?.show({ title, summary: this.timeline.render(), text }).catch((error) => this.#warn(error));
    }
    await this.#reply?.write(`${title}…`, false);
  }

  #checkContent(ending: RunOutcome): CheckContent {
    const hasSteps = this.#isWorking && (isWell(ending) || this.shows === "progress");
    return {
      conclusion: isWell(ending) && !ending.needsAttention ? "success" : "neutral",
      title: ending.title ?? (comesBack(ending) ? "Waiting to run again" : "Nothing was proposed"),
      summary: paragraphs(ending.markdown, hasSteps && this.timeline.render()),
    };
  }

  /** Tries twice, since that is far cheaper than another run. Both kinds of write look before they repeat. */
  async #deliver(write: () => Promise<void>): Promise<WikiError | undefined> {
    try {
      await write().catch(write);
      return undefined;
    } catch (error) {
      const trouble = asWikiError(error);
      if (!trouble) throw error;
      this.#warn(error);
      return trouble.retryAfterSeconds === undefined ? undefined : trouble;
    }
  }

  #warn(error: unknown): void {
    const trouble = asWikiError(error);
    this.#workspace.log.warn(trouble ? { problem: trouble.problem } : { err: error }, "Could not report on a run");
  }
}
