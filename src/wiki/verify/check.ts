import { checkAnchor, checkUrl } from "./checks/address.ts";
import { checkCommand } from "./checks/command.ts";
import { checkIdentifier } from "./checks/identifier.ts";
import { checkLink } from "./checks/link.ts";
import { checkPath } from "./checks/path.ts";
import { type Context, SOUND, type Verdict } from "./context.ts";
import type { Reference } from "./references.ts";

export interface Finding {
  reference: Reference;
  verdict: Verdict;
}

/** Give it all of a page's references at once: a file that one sentence says to create may be named by others. */
export function checkReferences(references: readonly Reference[], context: Context): Promise<Finding[]> {
  const hypothetical = new Set(references.filter((reference) => reference.isHypothetical).map(subjectOf));
  return Promise.all(
    references.map(async (reference) => {
      const isExcused = reference.kind !== "link" && reference.kind !== "url" && hypothetical.has(subjectOf(reference));
      return { reference, verdict: isExcused ? SOUND : await checkReference(reference, context) };
    }),
  );
}

function subjectOf(reference: Reference): string {
  if (reference.kind === "command" && reference.need.kind === "file") return reference.need.path;
  return reference.kind === "path" ? reference.path : reference.text;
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
      return checkCommand(reference.need, context);
    case "url":
      return checkUrl(reference.text, context);
    case "anchor":
      return checkAnchor(reference.anchor, context.anchors);
  }
}
