import type { ThreadComment } from "../../github/thread.ts";
import { createModel } from "../../model/create.ts";
import { answerQuestion } from "../../pipeline/ask.ts";
import type { ProgressEvent, Run } from "../../pipeline/run.ts";
import { publishForComment } from "../../wiki/links.ts";
import { createBatch } from "../progress/batch.ts";
import type { Workspace } from "../workspace.ts";
import type { Command } from "./command.ts";
import type { Reply } from "./reply.ts";

const MAX_TURNS = 20;
const MAX_TURN_LENGTH = 4000;

const STEP_NAMES: Partial<Record<string, string>> = { model: "Reading the code…", verify: "Checking the citations…" };

/** A verified answer, ready to post. Meanwhile the reply shows the steps. */
export async function answer(
  { environment, records, repository, log }: Workspace,
  run: Run,
  { command, question, reply }: { command: Command; question: string; reply: Reply },
): Promise<string> {
  const history = earlierTurns(await reply.comments(), command);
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

function earlierTurns(comments: ThreadComment[], { origin }: Command): { author: "person" | "bot"; text: string }[] {
  const askedIn = origin.kind === "check" ? 0 : origin.commentId;
  // An earlier question's answer may have been posted after this question was.
  const isEarlier = ({ id, isFromBot, reply }: ThreadComment): boolean => (isFromBot ? !!reply?.isDone : id < askedIn);
  const turns = comments
    .filter(isEarlier)
    .slice(-MAX_TURNS)
    .map(({ isFromBot, text }) => ({
      author: isFromBot ? ("bot" as const) : ("person" as const),
      text: text.slice(0, MAX_TURN_LENGTH),
    }));
  if (origin.kind !== "review-comment") return turns;
  const lines = origin.lines ? `, lines ${origin.lines.start} to ${origin.lines.end}` : "";
  return [{ author: "person", text: `(This thread is a review of ${origin.path}${lines}.)` }, ...turns];
}
