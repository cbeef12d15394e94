// A pause is a note in the database, backed by a label in the repository so that it outlives the database.
import { ignoreRefusal, refusalOf } from "../github/errors.ts";
import type { Workspace } from "./workspace.ts";

const LABEL = {
  name: "wikiwright-paused",
  color: "ededed",
  description: "Records that automatic wiki updates are paused. Comment /wiki resume to end the pause.",
};

/** Asks GitHub only the first time that a database meets the repository. */
export async function isPaused(workspace: Workspace): Promise<boolean> {
  const { notes } = workspace;
  const known = (await notes.get("isPaused")) ?? (await notes.get("hadPauseLabel"));
  if (known !== undefined) return known;
  const hadLabel = await hasLabel(workspace);
  // A note of its own, since writing `isPaused` could undo a command that arrived during the request.
  await notes.set("hadPauseLabel", hadLabel);
  return hadLabel;
}

/** GitHub's refusal to create the label, if the repository is left without it. The pause holds either way. */
export async function startPause(workspace: Workspace): Promise<string | undefined> {
  const { api, at } = workspace.repository;
  await workspace.notes.set("isPaused", true);
  return (await hasLabel(workspace)) ? undefined : refusalOf(api.issues.createLabel({ ...at, ...LABEL }));
}

export async function endPause({ repository: { api, at }, notes }: Workspace): Promise<void> {
  await notes.set("isPaused", false);
  await api.issues.deleteLabel({ ...at, name: LABEL.name }).catch(ignoreRefusal);
}

async function hasLabel({ repository: { api, at } }: Workspace): Promise<boolean> {
  return (await api.issues.getLabel({ ...at, name: LABEL.name }).catch(ignoreRefusal)) !== undefined;
}
