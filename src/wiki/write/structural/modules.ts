import type { Definition } from "../../../code/codebase.ts";
import { isSource } from "../../plan/pages/subsystem.ts";
import { inertCode } from "../../safety/text.ts";
import { countBy, type Material } from "./material.ts";
import { bullets, link, listOf, pathLink, quote } from "./phrases.ts";

const MAX_MODULES = 12;
const MAX_DEFINITIONS = 4;
const MAX_LISTED = 5;
/** These wrap whole files and say little. */
const WRAPPERS = ["module", "namespace", "impl"];
const CONSTRUCTOR = /^(__\w+__|constructor|initialize|new)$/;

export async function keyModules(material: Material): Promise<string[]> {
  const sources = new Set(material.files.filter(isSource).map(({ path }) => path));
  const ranked = material.snapshot.files.filter(({ path }) => sources.has(path)).toSorted((a, b) => b.score - a.score);
  const items = ranked.slice(0, MAX_MODULES).map(({ path }) => describeModule(path, material));
  return bullets(await Promise.all(items));
}

async function describeModule(path: string, { codebase }: Material): Promise<string> {
  const outline = await codebase.outline(path);
  const main = mainDefinitions(outline?.definitions ?? []);
  const cite = ({ name, lines }: Definition): string => link(inertCode(name), path, lines);
  const documented = main.find((definition) => definition.doc);
  const parts = [
    outline?.header && quote(outline.header, 1),
    main.length > 0 && `Defines ${listOf(main.map(cite), MAX_DEFINITIONS)}.`,
    !outline?.header && documented?.doc && `On ${inertCode(documented.name)}: ${quote(documented.doc, 1)}`,
  ];
  return [pathLink(path), parts.filter(Boolean).join(" ")].filter(Boolean).join(": ");
}

/** The longest public definitions, outermost first. */
function mainDefinitions(definitions: readonly Definition[]): Definition[] {
  const length = ({ lines }: Definition): number => lines.end - lines.start;
  const prominence = ({ isPublic, parent }: Definition): number => 2 * Number(isPublic) + Number(!parent);
  const ranked = definitions
    .filter(({ kind, name }) => !WRAPPERS.includes(kind) && !CONSTRUCTOR.test(name))
    .sort((a, b) => prominence(b) - prominence(a) || length(b) - length(a));
  const names = ranked.map(({ name }) => name);
  return ranked.slice(0, MAX_DEFINITIONS * 4).filter(({ name }, index) => names.indexOf(name) === index);
}

async function importedFiles({ codebase }: Material, counts: (from: string, to: string) => boolean): Promise<string> {
  const edges = [...(await codebase.imports())].flatMap(([from, targets]) => targets.filter((to) => counts(from, to)));
  const ranked = countBy(edges.map((target) => [target, 1] as const));
  return listOf(ranked.slice(0, MAX_LISTED).map(pathLink), MAX_LISTED);
}

export async function mostImported(material: Material): Promise<string[]> {
  const files = await importedFiles(material, (_from, to) => material.covers(to));
  return files ? [`Most imported, so a change here reaches furthest: ${files}.`] : [];
}

export async function neighbours(material: Material): Promise<string[]> {
  const { covers } = material;
  const needed = await importedFiles(material, (from, to) => covers(from) && !covers(to));
  const offered = await importedFiles(material, (from, to) => !covers(from) && covers(to));
  return [
    needed && `What it imports most from elsewhere: ${needed}.`,
    offered && `What others import most from it: ${offered}.`,
  ].filter(Boolean);
}
