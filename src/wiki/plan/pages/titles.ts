import { fileNameOf, foldersAbove, isAtOrUnder } from "../../../code/paths.ts";
import type { Group, RankedPart } from "./group.ts";
import { isContainer, phraseOf } from "./names.ts";

/** A folder with this share of a project or a page stands for all of it. */
const MAIN_SHARE = 0.75;
/** A folder with this share of a project would open most titles, so it is left out of them. */
const IMPLIED_SHARE = 0.5;
/** A part with this share of its page is named in the title. */
const NAMED_SHARE = 0.2;
const MAX_NAMES = 3;
/** These add nothing to the names of folders inside them, but say something of their own files. */
const VAGUE_NAMES = new Set(["app", "internal", "lib"]);

/** The endings of words that name a kind of thing and have a plural. */
const KIND = /(er|or|ion|ure|plugin|backend)$/;

interface Name {
  name: string;
  /** What tells it from others of its name: "backend", for `backend/app/api`. */
  context?: string | undefined;
}

interface Project {
  all: readonly RankedPart[];
  main: readonly string[];
  implied: readonly string[];
}

function importanceOf(parts: readonly RankedPart[], folder = ""): number {
  return parts.reduce((sum, part) => sum + (isAtOrUnder(part.folder, folder) ? part.importance : 0), 0);
}

/** The folders that hold most of `parts`, the deepest first and the root last. */
export function mainFolders(parts: readonly RankedPart[], share = MAIN_SHARE): string[] {
  const sums = new Map<string, number>();
  for (const { folder, importance } of parts) {
    for (const above of foldersAbove(`${folder}/`)) sums.set(above, (sums.get(above) ?? 0) + importance);
  }
  const least = importanceOf(parts) * share;
  return [...sums].flatMap(([folder, sum]) => (sum >= least ? [folder] : [])).sort((a, b) => b.length - a.length);
}

/** A title for each group, no two alike. */
export function titlesOf(groups: readonly Group[]): string[] {
  const all = groups.flatMap(({ parts }) => parts);
  const project = { all, main: mainFolders(all), implied: mainFolders(all, IMPLIED_SHARE) };
  const taken = new Set<string>();
  return groups.map((group) => {
    const short = titleOf(group, project).replace(/^./u, (letter) => letter.toUpperCase());
    const title = taken.has(short) ? `${short} (${group.parts[0]?.folder || "root"})` : short;
    taken.add(title);
    return title;
  });
}

function titleOf({ parts, importance }: Group, project: Project): string {
  const weighty = parts.filter((part, index) => index === 0 || part.importance >= importance * NAMED_SHARE);
  const isMostly = importanceOf(weighty) >= importance / 2;
  const named = (isMostly ? weighty : parts).slice(0, MAX_NAMES).map((part) => partName(part, project));
  const [first] = named;
  if (first && isMostly && named.length === 1) return inFull(first);

  const names = [...new Set(named.map(({ name }) => name)), ...(isMostly ? [] : ["related code"])];
  const list = new Intl.ListFormat("en-GB").format(names);
  const [home = ""] = mainFolders(parts);
  if (project.implied.includes(home)) return list;
  const isWholeFolder = importanceOf(parts, home) >= importanceOf(project.all, home) * MAIN_SHARE;
  const whole = folderName(home, project);
  return isWholeFolder ? inFull(whole) : `${whole.name}: ${list}`;
}

function inFull({ name, context }: Name): string {
  return context ? `${context} ${name}` : name;
}

function partName({ folder, family }: RankedPart, project: Project): Name {
  if (!family) return project.main.includes(folder) ? { name: "core" } : folderName(folder, project);
  if (family.word) return { name: `${phraseOf(family.word)} packages` };
  if (!family.paths.includes(folder)) {
    const [first, second] = family.members.map((member) => phraseOf(fileNameOf(member)));
    return { name: `${first}, ${second} and similar modules` };
  }
  const { name, context } = folderName(folder, project);
  // `providers/dns` holds "DNS providers", and `adapter` holds "adapters".
  if (context?.endsWith("s") && KIND.test(context.slice(0, -1))) return { name: `${name} ${context}` };
  return { name: KIND.test(name) ? `${name}s` : name, context };
}

function folderName(folder: string, { implied }: Project): Name {
  const isTelling = (each: string): boolean =>
    !isContainer(each) || (each === folder && VAGUE_NAMES.has(fileNameOf(each)));
  const [own = folder, above = ""] = foldersAbove(`${folder}/`).filter(isTelling);
  const name = phraseOf(fileNameOf(own)) || "root files";
  const context = implied.includes(above) ? undefined : phraseOf(fileNameOf(above));
  return { name, context: context && name.startsWith(context) ? undefined : context };
}
