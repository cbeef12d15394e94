import { ownTurn } from "../../../code/pace.ts";
import { inertText } from "../../safety/text.ts";
import { overview, summary } from "./about.ts";
import { entryPoints, layout } from "./layout.ts";
import type { Material, SectionWriter } from "./material.ts";
import { keyModules, mostImported, neighbours } from "./modules.ts";
import { buildFiles, commands, guides, tests } from "./working.ts";

const UNCLEAR = "Unclear from the provided files.";

const WRITERS: ReadonlyMap<string, SectionWriter[]> = new Map(
  Object.entries({
    overview: [overview],
    architecture: [layout],
    "key-modules": [keyModules],
    "getting-started": [commands, tests],
    "notable-details": [mostImported, buildFiles, guides],
    purpose: [overview, layout],
    "main-flows": [entryPoints],
    "key-types": [keyModules],
    "extension-points": [mostImported],
    neighbours: [neighbours],
    building: [commands],
    testing: [tests],
    shipping: [buildFiles, guides],
  }),
);

/** Where no section is one we know, the page would otherwise say nothing at all. */
const ESSENTIALS = [overview, layout, keyModules, commands];

interface StructuralPage extends Pick<Material, "covers"> {
  title: string;
  isFront: boolean;
  sections: readonly { id: string; title: string }[];
}

/** A page made from the files alone, in the form that a model would answer in. */
export async function structuralDraft(
  page: StructuralPage,
  { codebase, snapshot, facts }: Pick<Material, "codebase" | "snapshot" | "facts">,
): Promise<string> {
  const files = [...codebase.files.values()].filter((file) => !file.excluded && page.covers(file.path));
  const material = { codebase, snapshot, facts, files, covers: page.covers };
  const knowsAny = page.sections.some(({ id }) => WRITERS.has(id));
  const blocks = [`# ${inertText(page.title)}`, await summary(material, page.isFront)];
  for (const [index, { id, title }] of page.sections.entries()) {
    await ownTurn();
    const writers = !knowsAny && index === 0 ? ESSENTIALS : (WRITERS.get(id) ?? []);
    const body = (await Promise.all(writers.map((write) => write(material)))).flat();
    blocks.push(`## ${inertText(title)}`, ...(body.length > 0 ? body : [UNCLEAR]));
  }
  return `${blocks.join("\n\n")}\n`;
}
