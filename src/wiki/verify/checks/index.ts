import { type ReferenceVerdict, VALID, type VerifyContext } from "../context.ts";
import type { Reference } from "../references.ts";
import { checkAnchor, checkUrl } from "./address.ts";
import { checkCommand } from "./command.ts";
import { checkIdentifier } from "./identifier.ts";
import { checkLink } from "./link.ts";
import { checkPath } from "./path.ts";

export interface CheckedReference {
  reference: Reference;
  verdict: ReferenceVerdict;
}

/** Give it all of a page's references at once: a file that one sentence says to create may be named by others. */
export function checkReferences(references: readonly Reference[], context: VerifyContext): Promise<CheckedReference[]> {
  const toCreate = new Set(references.filter(({ exemption }) => exemption === "to-create").map(pathOf));
  return Promise.all(
    references.map(async (reference) => {
      const isExcused = reference.exemption !== undefined || toCreate.has(pathOf(reference));
      return { reference, verdict: isExcused ? VALID : await checkReference(reference, context) };
    }),
  );
}

function pathOf(reference: Reference): string | undefined {
  if (reference.kind === "command" && reference.need.kind === "file") return reference.need.path;
  return reference.kind === "path" ? reference.path : undefined;
}

async function checkReference(reference: Reference, context: VerifyContext): Promise<ReferenceVerdict> {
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
