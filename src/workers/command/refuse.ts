import { asWikiError } from "../../github/errors.ts";
import type { Workspace } from "../workspace.ts";
import type { Reply } from "./reply.ts";

const QUIET_MS = 24 * 3600 * 1000;

/** Repositories whose refusal is being posted just now: a burst of comments arrives faster than the note is saved. */
const refusing = new Set<number>();

/** One refusal a day in a repository, however many accounts ask: strangers must not be able to make us post. */
export async function refuseStranger({ repository, notes }: Workspace, reply: Reply | undefined): Promise<void> {
  if (!reply || refusing.has(repository.id)) return;
  refusing.add(repository.id);
  try {
    if (Date.now() - ((await notes.get("lastRefusalAt")) ?? 0) < QUIET_MS) return;
    await notes.set("lastRefusalAt", Date.now());
    await reply.write("Only people with write access to this repository can use `/wiki` commands.", true);
  } catch (error) {
    if (!asWikiError(error)) throw error;
  } finally {
    refusing.delete(repository.id);
  }
}
