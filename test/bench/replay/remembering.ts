import { openLocalRepository } from "../../../src/code/git/local.ts";

/** A repository that asks git about each object once, since starting git is most of the time of a long replay. */
export async function openRemembering(dir) {
  const repository = await openLocalRepository(dir);
  const answers = new Map();
  const blobs = new Map();

  function remembering(name) {
    return (...args) => {
      const key = JSON.stringify([name, args]);
      if (!answers.has(key)) answers.set(key, repository[name](...args));
      return answers.get(key);
    };
  }

  async function readBlobs(ids) {
    const unread = ids.filter((id) => !blobs.has(id));
    if (unread.length > 0) for (const [id, bytes] of await repository.readBlobs(unread)) blobs.set(id, bytes);
    return new Map(ids.filter((id) => blobs.has(id)).map((id) => [id, blobs.get(id)]));
  }

  const methods = ["resolve", "tree", "treeId", "committedAt", "changes", "log"].map((name) => [
    name,
    remembering(name),
  ]);
  return { ...Object.fromEntries(methods), readBlobs };
}
