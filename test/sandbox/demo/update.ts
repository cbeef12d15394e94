import type { App } from "../app.ts";
import type { Repository } from "../github/repository.ts";
import { forTerminal, heading, styled } from "./display.ts";
import { showCheck, showPull } from "./result.ts";
import { watchRun } from "./watch.ts";

const CITED_NAME = /\[`([A-Za-z_]\w{4,})`\]\([^)\s]*\/blob\/[0-9a-f]{40,}\/([^?#)]+)#L/g;

/** Merges the first pull request, renames something that the wiki cites, and shows the update. False after trouble. */
export async function showUpdate(repository: Repository, app: App): Promise<boolean> {
  const [first] = repository.openPulls;
  const pages = repository.changedPaths(first).map((path) => repository.read(path, first.headSha) ?? "");
  const rename = chooseRename(pages.join("\n"), repository);
  if (!rename) {
    console.log("\nThe wiki cites no name in the code, so there is no update to show.");
    return true;
  }

  heading("Merging it");
  await watchRun(repository, app, () => repository.merge(first));
  const { path, name, text } = rename;
  heading(`Pushing a change: ${name} becomes ${name}V2 in ${path}`);
  const run = await watchRun(repository, app, () => repository.push({ [path]: text }, { message: `Rename ${name}` }));
  const [pull] = repository.openPulls;
  if (!pull) return showCheck(repository, run);

  showPull(repository, pull);
  for (const page of repository.changedPaths(pull)) {
    const linesAt = (commit: string | undefined): string[] =>
      forTerminal(repository.read(page, commit) ?? "", repository.webUrl).split("\n");
    const [before, after] = [linesAt(repository.head()), linesAt(pull.headSha)];
    heading(`Its diff of ${page}`);
    for (const line of before.filter((each) => !after.includes(each))) console.log(styled("red", `- ${line}`));
    for (const line of after.filter((each) => !before.includes(each))) console.log(styled("green", `+ ${line}`));
  }
  return true;
}

function chooseRename(wiki: string, repository: Repository): { path: string; name: string; text: string } | undefined {
  for (const [, name, file] of wiki.matchAll(CITED_NAME)) {
    const path = decodeURIComponent(file);
    const source = repository.read(path);
    const text = source?.replace(new RegExp(`\\b${name}\\b`, "g"), `${name}V2`);
    if (text !== undefined && text !== source) return { path, name, text };
  }
  return undefined;
}
