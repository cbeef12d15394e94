import type { CodeFile, FileRole } from "../../../code/codebase.ts";
import { foldersAbove, isUnder } from "../../../code/paths.ts";
import { inertCode } from "../../safety/text.ts";
import { countBy, type Material, shallowFirst } from "./material.ts";
import { bullets, link, listOf, pathLink, quote } from "./phrases.ts";

const MAX_FOLDERS = 20;
const MAX_ENTRY_POINTS = 8;
const CONTENTS: Record<FileRole, string> = {
  source: "source",
  test: "tests",
  example: "examples",
  readme: "documentation",
  doc: "documentation",
  manifest: "manifests",
  build: "build and CI files",
  other: "data and other files",
};

/** Groups files by the first folder in which they part ways, or by their package where they have one. */
function groupByFolder(files: readonly CodeFile[], packages: ReadonlySet<string>): Map<string, CodeFile[]> {
  const isShared = (folder: string): boolean => files.every(({ path }) => isUnder(path, folder));
  const shared = new Set(["", ...foldersAbove(files[0]?.path ?? "").filter(isShared)]);
  const groups = new Map<string, CodeFile[]>();
  for (const file of files) {
    const own = foldersAbove(file.path).filter((folder) => !shared.has(folder));
    const folder = own.findLast((above) => packages.has(above)) ?? own.at(-1);
    if (folder === undefined) continue;
    const group = groups.get(folder) ?? [];
    group.push(file);
    groups.set(folder, group);
  }
  return groups;
}

export async function layout(material: Material): Promise<string[]> {
  const manifests = await material.codebase.manifests();
  const descriptions = new Map(manifests.map(({ folder, description }) => [folder, description]));
  const groups = groupByFolder(material.files, new Set(descriptions.keys()));
  const weight = ({ role, size }: CodeFile): number => (role === "source" ? size : 1);
  const folders = countBy(
    [...groups].flatMap(([folder, files]) => files.map((file) => [folder, weight(file)] as const)),
  );
  const items = folders
    .slice(0, MAX_FOLDERS)
    .sort()
    .map((folder) => {
      const files = groups.get(folder) ?? [];
      const kinds = countBy(files.map(({ role }) => [CONTENTS[role], role === "other" ? 0.25 : 1] as const));
      const said = descriptions.get(folder);
      return `${link(inertCode(`${folder}/`), folder)}: ${said ? quote(said, 1) : `mostly ${kinds[0]}.`}`;
    });
  if (groups.size === 0) items.push(...material.files.slice(0, MAX_FOLDERS).map(({ path }) => pathLink(path)));
  return [...bullets(items), ...(await entryPoints(material))];
}

export async function entryPoints({ codebase, covers }: Material): Promise<string[]> {
  const declared = shallowFirst(await codebase.manifests()).flatMap((manifest) => manifest.entryPoints);
  const links = [...new Set(declared)].filter(covers).map(pathLink);
  return links.length > 0 ? [`Entry points that the manifests declare: ${listOf(links, MAX_ENTRY_POINTS)}.`] : [];
}
