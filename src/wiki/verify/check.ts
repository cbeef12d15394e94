import { checkAnchor, checkUrl } from "./checks/address.ts";
import { checkCommand } from "./checks/command.ts";
import { checkIdentifier } from "./checks/identifier.ts";
import { checkLink } from "./checks/link.ts";
import { checkPath } from "./checks/path.ts";
import { type Context, SOUND, type Verdict } from "./context.ts";
import type { Reference } from "./references.ts";

export interface CheckedReference {
  reference: Reference;
  verdict: Verdict;
}

/** Give it all of a page's references at once: a file that one sentence says to create may be named by others. */
export function checkReferences(references: readonly Reference[], context: Context): Promise<CheckedReference[]> {
  const toCreate = new Set(references.filter(({ stance }) => stance === "to-create").map(pathOf));
  return Promise.all(
    references.map(async (reference) => {
      const isExcused = reference.stance !== undefined || toCreate.has(pathOf(reference));
      return { reference, verdict: isExcused ? SOUND : await checkReference(reference, context) };
    }),
  );
}

function pathOf(reference: Reference): string | undefined {
  if (reference.kind === "command" && reference.need.kind === "file") return reference.need.path;
  return reference.kind === "path" ? reference.path : undefined;
}

async function checkReference(reference: Reference, context: Context): Promise<Verdict> {
  switch (reference.kind) {
    case "link":
      return checkLink(reference.target, reference.label, context);
    case "path":
      return checkPath(reference.path, context);
    case "identifier":
      return checkIdentifier(reference, context);
    case "command":
      return checkCommand(reference, context);
    case "url":
      return checkUrl(reference.text, context);
    case "anchor":
      return checkAnchor(reference.anchor, context.anchors);
  }
}
