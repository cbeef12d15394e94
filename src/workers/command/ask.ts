import type { GitRepository } from "../../code/git/repository.ts";
import type { RepositoryConfig } from "../../config/repository.ts";
import { isWikiPath } from "../../config/wiki-paths.ts";
import type { Command } from "../../database/commands.ts";
import { asWikiError } from "../../github/errors.ts";
import type { ThreadComment } from "../../github/thread.ts";
import { createModel } from "../../model/create.ts";
import type { Question } from "../../model/prompts/ask.ts";
import { clip } from "../../text.ts";
import { answerQuestion } from "../../wiki/ask.ts";
import { publishForComment } from "../../wiki/document/links.ts";
import type { ProgressEvent, Step } from "../../wiki/run.ts";
import { inertCode } from "../../wiki/safety/text.ts";
import { SWITCHED_OFF } from "../repository/outcome.ts";
import { createThrottle } from "../repository/progress/throttle.ts";
import { openWikiAtHead, type Workspace } from "../workspace.ts";
import type { CommandCall } from "./reply.ts";
import { reviewedPage } from "./reviewed-lines.ts";

const MAX_TURNS = 20;
const MAX_TURN_LENGTH = 4000;

type Turn = Question["history"][number];

const STEP_NAMES: Partial<Record<Step, string>> = { model: "Reading the code…", verify: "Checking the citations…" };

/** A verified answer, ready to post. Meanwhile the reply shows the steps. */
export async function answerAsk(
  workspace: Workspace,
  { command, argument: question, reply }: CommandCall,
): Promise<string> {
  const { wiki, signal } = await openWikiAtHead(workspace);
  if (!wiki.config.enabled) return SWITCHED_OFF.markdown;
  const { environment, records, repository, git, log } = workspace;
  const history = [
    ...(await subjectTurns(git, wiki.config, command)),
    ...earlierTurns(await reply.comments(), command),
  ];
  const budget = records.budget(`ask:${command.id}`);
  const model = await createModel({ environment, cache: records.cache, budget, signal });

  let step = "";
  const throttle = createThrottle(
    () => reply.write(step, false),
    (error) => log.warn({ problem: asWikiError(error)?.problem }, "Could not report on a question"),
  );
  const progress = (event: ProgressEvent): void => {
    const name = describeProgress(event);
    if (!name) return;
    step = name;
    throttle.request();
  };
  const draft = await answerQuestion(
    { question, history },
    { ...wiki, task: { kind: "update" }, model, signal, progress },
  ).finally(throttle.stop);
  return publishForComment(draft, { webUrl: repository.webUrl, commit: wiki.codebase.commit });
}

function describeProgress(event: ProgressEvent): string | undefined {
  if (event.kind === "read") return `Reading the code (${inertCode(event.subject, { inTable: false })})…`;
  return event.kind === "step" ? STEP_NAMES[event.step] : undefined;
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
async function subjectTurns(git: GitRepository, config: RepositoryConfig, { origin }: Command): Promise<Turn[]> {
  if (origin.kind !== "review-comment") return [];
  const { path, lines } = origin;
  if (!lines) return [{ author: "person", text: `This thread is about ${path}.` }];
  const page = isWikiPath(path, config) ? await reviewedPage(git, origin, config) : undefined;
  const quoted = page?.split(/\r?\n/).slice(lines.start - 1, lines.end) ?? [];
  const text = [`This thread is about lines ${lines.start} to ${lines.end} of ${path}.`, ...quoted].join("\n");
  return [{ author: "person", text: clip(text, MAX_TURN_LENGTH) }];
}
