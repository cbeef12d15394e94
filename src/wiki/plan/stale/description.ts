import { toString as plainText } from "mdast-util-to-string";
import type { Codebase, FileRole } from "../../../code/codebase.ts";
import { depthOf } from "../../../code/paths.ts";
import type { BotSection } from "../../document/document.ts";
import { parseMarkdown } from "../../document/markdown.ts";
import { similarity, termsOf } from "../../document/similarity.ts";
import { ROLES } from "../../document/state.ts";
import { type Finding, identify } from "./finding.ts";
import type { Past } from "./history.ts";

const OPENING_CHARACTERS = 6000;
const OPENING_PARAGRAPHS = 3;
const MIN_LETTERS = 15;
/** Two descriptions less alike than this say different things. */
const SAME_DESCRIPTION = 0.5;

/** The summary line cites nothing. It rests on how the README and the manifest describe the project. */
export async function descriptionFindings(
  { blocks, state }: BotSection,
  past: Past,
  covers: (path: string) => boolean,
): Promise<Finding[]> {
  const block = blocks.find(({ entry }) => entry?.role === ROLES.summary);
  if (!block) return [];
  const findings: Finding[] = [];
  for (const { path, oldPath } of past.changes) {
    const role = past.head.files.get(path)?.role;
    if ((role !== "readme" && role !== "manifest") || !covers(path) || !isTopmost(path, role, past.head, covers))
      continue;
    const revision = await past.revision(oldPath);
    if (!revision) continue;
    const [[old], now] = [await descriptionsIn(oldPath, role, past.base), await descriptionsIn(path, role, past.head)];
    if (!old || !now[0] || now.some((text) => isAlike(text, old))) continue;
    const hunks = revision.hunks.slice(0, OPENING_PARAGRAPHS);
    findings.push({
      text: `The description in ${path} changed`,
      cause: { since: past.base.commit, path },
      sectionId: state.id,
      block,
      excerpts: [{ path, lines: { start: 1, end: 40 }, change: { revision, hunks } }],
      ...identify("description", block, path, now[0]),
    });
  }
  return findings;
}

function isTopmost(path: string, role: FileRole, { files }: Codebase, covers: (path: string) => boolean): boolean {
  return ![...files.values()].some(
    (file) => file.role === role && depthOf(file.path) < depthOf(path) && covers(file.path),
  );
}

/** A manifest's description, or a README's first paragraphs of prose: badges, headings and directives aside. */
async function descriptionsIn(path: string, role: FileRole, codebase: Codebase): Promise<string[]> {
  if (role === "manifest") {
    return (await codebase.manifests()).flatMap((manifest) => (manifest.path === path && manifest.description) || []);
  }
  const { children } = parseMarkdown(((await codebase.read(path)) ?? "").slice(0, OPENING_CHARACTERS));
  return children
    .filter(({ type }) => ["paragraph", "blockquote", "html"].includes(type))
    .map((node) =>
      plainText(node, { includeImageAlt: false })
        .replace(/<[^<>]*>/g, " ")
        .replace(/\s+/g, " ")
        .trim(),
    )
    .filter((text) => !/^(?:\.\. |\[!|[=|:])/.test(text) && (text.match(/\p{L}/gu)?.length ?? 0) >= MIN_LETTERS)
    .slice(0, OPENING_PARAGRAPHS);
}

function isAlike(left: string, right: string): boolean {
  const terms = (value: string) => termsOf([{ type: "text", value }]);
  return left === right || similarity(terms(left), terms(right)) >= SAME_DESCRIPTION;
}
