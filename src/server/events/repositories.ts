import { z } from "zod";
import { aboutRepository, id, idsOf, installation, isWritable, reader } from "./payload.ts";

const listedIds = z.array(z.object({ id }).transform((listed) => listed.id)).nullish();

export const pushed = reader(
  aboutRepository.extend({ ref: z.string(), deleted: z.boolean().nullish(), after: z.string().nullish() }),
  (push) => {
    const { default_branch: defaultBranch, fork } = push.repository;
    const isDeletion = push.deleted || /^0+$/.test(push.after ?? "");
    // Without the default branch's name, any branch is a hint: the run finds out.
    const isOnDefault = defaultBranch ? push.ref === `refs/heads/${defaultBranch}` : push.ref.startsWith("refs/heads/");
    if (isDeletion || !isOnDefault || fork || !isWritable(push.repository)) return undefined;
    return { kind: "push", ...idsOf(push) };
  },
);

export const installed = reader(
  z.object({ installation, repositories: listedIds, repositories_added: listedIds }),
  (event) => ({
    kind: "installed",
    installationId: event.installation.id,
    repositoryIds: event.repositories ?? event.repositories_added ?? undefined,
  }),
);

/** Nothing is new, but events may have been withheld: a listing finds what is behind. */
export const resumed = reader(z.object({ installation }), (event) => ({
  kind: "installed",
  installationId: event.installation.id,
}));

export const suspended = reader(z.object({ installation }), (event) => ({
  kind: "suspended",
  installationId: event.installation.id,
}));

export const uninstalled = reader(z.object({ installation }), (event) => ({
  kind: "uninstalled",
  installationId: event.installation.id,
}));

export const removed = reader(z.object({ installation, repositories_removed: listedIds }), (event) => {
  const installationId = event.installation.id;
  const repositoryIds = event.repositories_removed;
  // The list is empty when "all repositories" becomes a selection, and then only a listing tells what went.
  return repositoryIds?.length
    ? { kind: "uninstalled", installationId, repositoryIds }
    : { kind: "installed", installationId };
});

export const deleted = reader(aboutRepository, (event) => ({
  kind: "uninstalled",
  installationId: event.installation.id,
  repositoryIds: [event.repository.id],
}));

export const changed = reader(aboutRepository, (event) =>
  isWritable(event.repository) && !event.repository.fork ? { kind: "changed", ...idsOf(event) } : undefined,
);

const newDefaultBranch = z.object({ changes: z.object({ default_branch: z.object({}) }) });

export const edited = reader(newDefaultBranch, (_event, delivery) => changed(delivery));
