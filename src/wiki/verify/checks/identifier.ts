import { spellingsOf } from "../code-span.ts";
import { broken, type ReferenceVerdict, VALID, type VerifyContext } from "../context.ts";
import type { ReferenceOf } from "../references.ts";
import { isStandardName, wordSet } from "../standard-names.ts";

/** Accepted only after a standard owner: `JSON.parse` is standard, a bare `parse` is not. */
const COMMON_MEMBERS = wordSet(`
  all allSettled any race resolve reject then parse stringify keys values entries assign freeze from isArray now log warn
  env argv exit cwd path join prototype length push`);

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
  if (index > 0 && isStandardName(owner) && COMMON_MEMBERS.has(name)) return true;
  // In `client.get()`, the writer chose the variable's name.
  if (index === 0 && names.length > 1 && /^[a-z]+$/.test(name)) return true;
  // A module is named by its file, which may never spell that name out.
  return (
    context.paths.endingWith(name).length > 0 || context.paths.hasStem(name) || context.occurs(...spellingsOf(name))
  );
}
