import { ownTurn } from "../../../code/pace.ts";
import { inertText } from "../../safety/text.ts";
import {
  describeFolders,
  describeOverview,
  describeProject,
  listBuildFiles,
  listCommands,
  listEntryPoints,
  listGuides,
  listKeyModules,
  listMostImported,
  listNeighbours,
  listTestFolders,
  type PageFiles,
  type SectionWriter,
} from "./sections.ts";

const UNCLEAR = "Unclear from the provided files.";

const WRITERS: ReadonlyMap<string, SectionWriter[]> = new Map(
  Object.entries({
    overview: [describeOverview],
    architecture: [describeFolders],
    "key-modules": [listKeyModules],
    "getting-started": [listCommands, listTestFolders],
    "notable-details": [listMostImported, listBuildFiles, listGuides],
    purpose: [describeOverview, describeFolders],
    "main-flows": [listEntryPoints],
    "key-types": [listKeyModules],
    "extension-points": [listMostImported],
    neighbours: [listNeighbours],
    building: [listCommands],
    testing: [listTestFolders],
    shipping: [listBuildFiles, listGuides],
  }),
);

/** Fills the first section when `WRITERS` knows none of the configured sections, or the page would be empty. */
const ESSENTIALS = [describeOverview, describeFolders, listKeyModules, listCommands];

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
