import type { Pull } from "../github/records.ts";
import type { Repository } from "../github/repository.ts";
import type { LogEntry } from "../log.ts";
import { forTerminal, heading, styled } from "./display.ts";

/** Shows what a maintainer would find on GitHub. False when the run ended in trouble. */
export function showResult(repository: Repository, run: LogEntry): boolean {
  const isWell = showCheck(repository, run);
  const [pull] = repository.openPulls;
  if (!pull) return isWell;
  showPull(repository, pull);
  for (const path of repository.changedPaths(pull)) {
    heading(path);
    console.log(forTerminal(repository.read(path, pull.headSha) ?? "Deleted.", repository.webUrl));
  }
  return true;
}

/** True when the run rightly had nothing to propose. */
export function showCheck(repository: Repository, run: LogEntry): boolean {
  const check = repository.checkRuns.findLast(({ head_sha }) => head_sha === repository.head());
  console.log(`\n${forTerminal(check?.output.summary ?? run.detail ?? "", repository.webUrl)}`);
  return run.outcome === "unchanged" || run.outcome === "skipped";
}

export function showPull(repository: Repository, pull: Pull): void {
  heading(`Pull request #${pull.number}: ${pull.title}`);
  console.log(styled("dim", `${pull.author} wants to merge ${pull.branch} into ${pull.base}\n`));
  console.log(forTerminal(pull.body, repository.webUrl));
}
