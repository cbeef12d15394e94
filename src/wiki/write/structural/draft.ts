import { ownTurn } from "../../../code/pace.ts";
import { inertText } from "../../safety/text.ts";
import { describeProject, ESSENTIALS, type PageFiles, WRITERS } from "./sections.ts";

const UNCLEAR = "Unclear from the provided files.";

interface StructuralPage extends Pick<PageFiles, "covers"> {
  title: string;
  isFront: boolean;
  sections: readonly { id: string; title: string }[];
}

/** A page made from the files alone, in the form that a model would answer in. */
export async function structuralDraft(
  page: StructuralPage,
  { codebase, snapshot, facts }: Pick<PageFiles, "codebase" | "snapshot" | "facts">,
): Promise<string> {
  const files = [...codebase.files.values()].filter((file) => !file.excluded && page.covers(file.path));
  const source = { codebase, snapshot, facts, files, covers: page.covers };
  const knowsAny = page.sections.some(({ id }) => WRITERS.has(id));
  const blocks = [`# ${inertText(page.title)}`, await describeProject(source, page.isFront)];
  for (const [index, { id, title }] of page.sections.entries()) {
    await ownTurn();
    const writers = !knowsAny && index === 0 ? ESSENTIALS : (WRITERS.get(id) ?? []);
    const body = (await Promise.all(writers.map((write) => write(source)))).flat();
    blocks.push(`## ${inertText(title)}`, ...(body.length > 0 ? body : [UNCLEAR]));
  }
  return `${blocks.join("\n\n")}\n`;
}
