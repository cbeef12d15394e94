import { redactSecrets } from "../code/secrets/redact.ts";
import { buildSnapshot } from "../code/snapshot/build.ts";
import { WikiError } from "../errors.ts";
import { askRequest, type Question } from "../model/prompts/ask.ts";
import { Reader } from "../model/tools/reader.ts";
import type { Run } from "./run.ts";
import { verifyTexts } from "./verify/index.ts";
import { readReferences } from "./verify/references.ts";
import { QUESTION_READING, withReading } from "./write/reading.ts";

const UNCLEAR = "Unclear from the provided files.";
const MAX_QUESTION_LENGTH = 4000;
/** Just enough to find its way: the tools do the reading. */
const SMALL_SNAPSHOT = { maxFiles: 6, maxFileBytes: 3072, maxTotalBytes: 12_288, maxTreeEntries: 200 };

/** A verified answer in a draft's Markdown. One that cites nothing real is not given. */
export async function answerQuestion({ question, history }: Question, run: Run): Promise<string> {
  const { model, codebase, config, facts } = run;
  if (!model) {
    throw new WikiError("settings", {
      problem: "Questions need a model, and WIKI_MODEL is none.",
      advice: "Set WIKI_MODEL to a model and ANTHROPIC_API_KEY to a key.",
    });
  }
  if (!question.trim() || question.length > MAX_QUESTION_LENGTH) {
    throw new WikiError("settings", {
      problem: `A question must have 1 to ${MAX_QUESTION_LENGTH} characters.`,
      advice: "Ask one thing, and name files rather than pasting them.",
    });
  }
  run.progress({ kind: "step", step: "snapshot" });
  const snapshot = await buildSnapshot(
    codebase,
    { ...config.snapshot, ...SMALL_SNAPSHOT },
    { mapBytes: SMALL_SNAPSHOT.maxTotalBytes },
  );
  const redacted = {
    question: await redactSecrets(question),
    history: await Promise.all(history.map(async (turn) => ({ ...turn, text: await redactSecrets(turn.text) }))),
  };

  run.progress({ kind: "step", step: "model" });
  const request = askRequest(redacted, { config, facts, snapshot });
  const answer = await model.complete(withReading(request, new Reader(codebase), QUESTION_READING, run));
  if (answer.trim().toLowerCase() === UNCLEAR.toLowerCase()) return UNCLEAR;

  run.progress({ kind: "step", step: "verify" });
  const [verified = ""] = (await verifyTexts([answer], { run, path: config.path })).texts;
  const citesCode = readReferences(verified).some(({ kind }) => kind === "link" || kind === "path");
  return citesCode ? verified : UNCLEAR;
}
