import { spellingsOf } from "../code-span.ts";
import { broken, type ReferenceVerdict, VALID, type VerifyContext } from "../context.ts";
import type { ReferenceOf } from "../references.ts";
import { isStandardMember, isStandardName } from "../standard-names.ts";

/** Every part of a name must occur somewhere. That `Url` really has a `parse` is left to citations. */
export async function checkIdentifier(
  { text, names }: ReferenceOf<"identifier">,
  context: VerifyContext,
): Promise<ReferenceVerdict> {
  if (isStandardName(text) || context.paths.endingWith(text).length > 0) return VALID;
  const known = await Promise.all(names.map((name, index) => isKnown(name, index, names, context)));
  const unknown = names.find((_, index) => !known[index]);
  return unknown === undefined ? VALID : broken(`${unknown} does not occur in the repository`);
}

async function isKnown(
  name: string,
  index: number,
  names: readonly string[],
  context: VerifyContext,
): Promise<boolean> {
  const owner = names[0] ?? "";
  if (name.length === 1 || isStandardName(name)) return true;
  if (index > 0 && isStandardName(owner) && isStandardMember(name)) return true;
  // In `client.get()`, the writer chose the variable's name.
  if (index === 0 && names.length > 1 && /^[a-z]+$/.test(name)) return true;
  return isModuleName(name, context) || context.occurs(...spellingsOf(name));
}

/** A module is named by its file, which may never spell that name out. */
function isModuleName(name: string, { paths }: VerifyContext): boolean {
  return paths.endingWith(name).length > 0 || paths.hasStem(name);
}
