import { isWikiPath } from "../../config/wiki-paths.ts";
import type { Command } from "../../database/commands.ts";
import type { ThreadComment } from "../../github/thread.ts";
import { createModel } from "../../model/create.ts";
import type { Question } from "../../model/prompts/ask.ts";
import { clip } from "../../text.ts";
import { answerQuestion } from "../../wiki/ask.ts";
import { publishForComment } from "../../wiki/document/links.ts";
import type { ProgressEvent, Run, Step } from "../../wiki/run.ts";
import { createBatch } from "../repository/progress/batch.ts";
import type { Workspace } from "../workspace.ts";
import type { Reply } from "./reply.ts";
import { reviewedPage } from "./task.ts";

const MAX_TURNS = 20;
const MAX_TURN_LENGTH = 4000;

type Turn = Question["history"][number];

const STEP_NAMES: Partial<Record<Step, string>> = { model: "Reading the code…", verify: "Checking the citations…" };

/** A verified answer, ready to post. Meanwhile the reply shows the steps. */
export async function answer(
  workspace: Workspace,
  run: Run,
  { command, question, reply }: { command: Command; question: string; reply: Reply },
): Promise<string> {
  const { environment, records, repository, log } = workspace;
  const history = [...(await subjectTurns(workspace, run, command)), ...earlierTurns(await reply.comments(), command)];
  const budget = records.budget(`ask:${command.id}`);
  const model = await createModel({ environment, cache: records.cache, budget, signal: run.signal });

  let step = "";
  const batch = createBatch(
    () => reply.write(step, false),
    () => log.warn("Could not report on a question"),
  );
  const progress = (event: ProgressEvent): void => {
    const name = event.kind === "step" ? STEP_NAMES[event.step] : undefined;
    if (!name) return;
    step = name;
    batch.request();
  };
  const draft = await answerQuestion({ question, history }, { ...run, model, progress }).finally(batch.stop);
  return publishForComment(draft, { webUrl: repository.webUrl, commit: run.codebase.commit });
}

function earlierTurns(comments: ThreadComment[], { origin }: Command): Turn[] {
  const askedIn = origin.kind === "check" ? 0 : origin.commentId;
  // An earlier question's answer may have been posted after this question was.
  const isEarlier = ({ id, isFromBot, reply }: ThreadComment): boolean => (isFromBot ? !!reply?.isDone : id < askedIn);
  return comments
    .filter(isEarlier)
    .slice(-MAX_TURNS)
    .map(({ isFromBot, text }) => ({ author: isFromBot ? "bot" : "person", text: clip(text, MAX_TURN_LENGTH) }));
}

/** What a review thread is about. The model's tools cannot read the wiki, so its lines are quoted. */
async function subjectTurns({ git }: Workspace, { config }: Run, { origin }: Command): Promise<Turn[]> {
  if (origin.kind !== "review-comment") return [];
  const { path, lines } = origin;
  if (!lines) return [{ author: "person", text: `This thread is about ${path}.` }];
  const page = isWikiPath(path, config) ? await reviewedPage(git, origin, config) : undefined;
  const quoted = page?.split(/\r?\n/).slice(lines.start - 1, lines.end) ?? [];
  const text = [`This thread is about lines ${lines.start} to ${lines.end} of ${path}.`, ...quoted].join("\n");
  return [{ author: "person", text: clip(text, MAX_TURN_LENGTH) }];
}
