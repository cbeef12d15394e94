import type { Repository } from "../github/repository.ts";
import type { LogEntry } from "../log.ts";
import { forTerminal, heading, styled } from "./display.ts";

/** Shows what a maintainer would find on GitHub. False when the run ended in trouble. */
export function showResult(repository: Repository, run: LogEntry): boolean {
  const show = (markdown: string): void => console.log(forTerminal(markdown, repository.webUrl));
  const check = repository.checkRuns.findLast(({ head_sha }) => head_sha === repository.head());
  const [pull] = repository.openPulls;
  console.log();
  show(check?.output.summary ?? run.detail ?? "");
  if (!pull) return run.outcome === "unchanged" || run.outcome === "skipped";

  heading(`Pull request #${pull.number}: ${pull.title}`);
  console.log(styled("dim", `${pull.author} wants to merge ${pull.branch} into ${pull.base}\n`));
  show(pull.body);
  for (const path of repository.changedPaths(pull)) {
    heading(path);
    show(repository.read(path, pull.headSha) ?? "Deleted.");
  }
  return true;
}
