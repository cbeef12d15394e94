import { readCommandEnvironment } from "../config/environment.ts";
import { requireModelSettings } from "../model/provider.ts";
import { answerQuestion } from "../wiki/ask.ts";
import { publishForComment } from "../wiki/document/links.ts";
import { localRun } from "./local-run.ts";
import { openSource, type SourceOptions } from "./open-source.ts";
import { print, showProgress } from "./terminal.ts";

export async function ask(question: string, sourceText: string, { ref }: SourceOptions): Promise<void> {
  const environment = readCommandEnvironment(process.env);
  requireModelSettings(environment);
  const source = await openSource(sourceText, ref, environment);
  const run = await localRun(source, { kind: "update" }, environment, showProgress());
  const answer = await answerQuestion({ question, history: [] }, run);
  // In a checkout, links from the root are the ones that a terminal or editor can open.
  const { webUrl, workingTree, codebase } = source;
  print([webUrl && !workingTree ? publishForComment(answer, { webUrl, commit: codebase.commit }) : answer]);
}
