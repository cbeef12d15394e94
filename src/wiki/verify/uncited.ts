import type { Context } from "./context.ts";
import type { Reference } from "./references.ts";
import { isStandardName } from "./standard-names.ts";
import { type Unit, unitText } from "./units.ts";

/**
 * Why a paragraph needed a citation and has none. That is worth a repair, but is no reason to delete it.
 * Prose that names nothing is let be: there would be no evidence to send with it.
 */
export async function doubtAbout(
  unit: Unit,
  references: readonly Reference[],
  context: Context,
): Promise<string | undefined> {
  const text = unitText(unit);
  const pointsToCode = references.some(({ kind }) => kind === "link" || kind === "path" || kind === "command");
  if (unit.node.type !== "paragraph" || pointsToCode || /[:：]$/.test(text)) return undefined;

  const strangers = context.isEnglish ? await unknownProperNouns(text, context) : [];
  if (strangers.length > 0) return `it cites no lines, and the repository never mentions ${strangers.join(" or ")}`;
  const namesCode = references.some((each) => each.kind === "identifier" && !each.names.every(isStandardName));
  return namesCode ? "it cites no lines" : undefined;
}

/** Invented claims tend to name a product: "sessions are kept in Redis". */
async function unknownProperNouns(text: string, { occurs, codebase }: Context): Promise<string[]> {
  const nouns = [...new Set(text.match(/(?<=[a-z,] )[A-Z][a-z]\w+/g))].filter((noun) => !isStandardName(noun));
  const isKnown = async (noun: string): Promise<boolean> =>
    (await occurs(noun, noun.toLowerCase())) || [...codebase.files.values()].some(({ language }) => language === noun);
  const known = await Promise.all(nouns.map(isKnown));
  return nouns.filter((_, index) => !known[index]);
}
