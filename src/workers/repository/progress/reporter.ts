import type { WikiError } from "../../../errors.ts";
import type { CheckContent } from "../../../github/checks.ts";
import { asWikiError } from "../../../github/errors.ts";
import { MAX_TEXT_BYTES } from "../../../github/limits.ts";
import { createPreview } from "../../../wiki/preview/preview.ts";
import type { ProgressEvent } from "../../../wiki/run.ts";
import type { Reply } from "../../command/reply.ts";
import { paragraphs } from "../../wording.ts";
import type { Workspace } from "../../workspace.ts";
import { isSuccess, type RunOutcome, willRunAgain } from "../outcome.ts";
import { completeAbandonedChecks, HeadCheck } from "./head-check.ts";
import { createThrottle } from "./throttle.ts";
import { Timeline } from "./timeline.ts";

const PREVIEW_NOTICE = "*A draft as it is being written, not yet verified.*";
const PREVIEW_BYTES = MAX_TEXT_BYTES - 200;

/** Shows a run's progress and outcome in the check run and in the reply to a command. GitHub errors are only logged. */
export class Reporter {
  readonly timeline = new Timeline();
  /** Set once the head is known. */
  check: HeadCheck | undefined;
  #checkShows: "progress" | "outcome" | "nothing" = "outcome";
  readonly #reply: Reply | undefined;
  readonly #workspace: Workspace;
  readonly #throttle = createThrottle(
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

  attachCheck(commit: string | undefined, hasPullRequest: boolean): void {
    if (commit) this.check ??= new HeadCheck(this.#workspace, commit, hasPullRequest);
  }

  async configureCheck(options: { head: string; isEnabled: boolean; isAutomatic: boolean }): Promise<void> {
    // An automatic run on the head where the last one failed will probably fail too, so its progress is not shown.
    const isRepeat = options.isAutomatic && (await this.#workspace.notes.get("stopped"))?.commit === options.head;
    this.#checkShows = !options.isEnabled ? "nothing" : isRepeat ? "outcome" : "progress";
  }

  readonly progress = (event: ProgressEvent): void => {
    if (event.kind === "restart") this.#preview = undefined;
    else if (event.kind === "text") this.#addText(event.chunk);
    else this.timeline.record(event);
    this.#isWorking ||= event.kind === "step" && event.step !== "source" && event.step !== "plan";
    if (this.#isWorking) this.#throttle.request();
  };

  /** Returns the temporary errors that kept the outcome from reaching GitHub, so that the run can be retried. */
  async finish(ended: RunOutcome): Promise<WikiError[]> {
    this.timeline.end();
    await this.#throttle.stop();
    const content = this.#checkShows === "nothing" ? undefined : this.#checkContent(ended);
    // A failed command is no fault of the commit, so it is reported in its reply and gets no new check run.
    const mayCreate = ended.title !== undefined && !(this.#reply && ended.outcome === "failed");
    const checkErrors = await this.#writeWithRetry(
      () => this.check?.finish(content, mayCreate) ?? completeAbandonedChecks(this.#workspace),
    );
    const replyErrors = await this.#writeWithRetry(async () =>
      this.#reply?.write(ended.markdown, !willRunAgain(ended)),
    );
    return [...checkErrors, ...replyErrors];
  }

  #addText(chunk: string): void {
    if (!this.check || this.#checkShows !== "progress") return;
    const { webUrl } = this.#workspace.repository;
    this.#preview ??= createPreview({ webUrl, commit: this.check.commit, maxBytes: PREVIEW_BYTES });
    this.#preview.push(chunk);
  }

  async #showProgress(): Promise<void> {
    const title = this.timeline.headline;
    if (this.#checkShows === "progress") {
      const draft = await this.#preview?.render();
      const text = draft ? paragraphs(PREVIEW_NOTICE, draft) : "";
      await this.check?.show({ title, summary: this.timeline.render(), text }).catch((error) => this.#warn(error));
    }
    await this.#reply?.write(`${title}…`, false);
  }

  #checkContent(ended: RunOutcome): CheckContent {
    const hasSteps = this.#isWorking && (isSuccess(ended) || this.#checkShows === "progress");
    return {
      conclusion: isSuccess(ended) && !ended.needsAttention ? "success" : "neutral",
      title: ended.title ?? (willRunAgain(ended) ? "Waiting to run again" : "Nothing was proposed"),
      summary: paragraphs(ended.markdown, hasSteps && this.timeline.render()),
    };
  }

  /** Tries twice, since that is far cheaper than another run. Each write first reads what is there, so it is safe to repeat. */
  async #writeWithRetry(write: () => Promise<void>): Promise<WikiError[]> {
    try {
      await write().catch(write);
      return [];
    } catch (error) {
      const known = asWikiError(error);
      if (!known) throw error;
      this.#warn(error);
      return known.retryAfterSeconds === undefined ? [] : [known];
    }
  }

  #warn(error: unknown): void {
    const known = asWikiError(error);
    this.#workspace.log.warn(known ? { problem: known.problem } : { err: error }, "Could not report on a run");
  }
}
