import type { RootContent } from "mdast";
import { toString as textOf } from "mdast-util-to-string";
import type { LineRange } from "../../../code/codebase.ts";
import { parseMarkdown } from "../../document/markdown.ts";
import { isSource } from "../../plan/pages/subsystem.ts";
import { inertCode, inertText } from "../../safety/text.ts";
import { countBy, type Material, shallowFirst } from "./material.ts";
import { link, listOf, quote } from "./phrases.ts";

const README_HEAD_LENGTH = 16_000;
const FEWEST_WORDS = 4;

interface Passage {
  path: string;
  lines: LineRange;
  text: string;
}

/** The README's first real paragraph, past its badges and menus. */
async function readmeOpening({ files, codebase }: Material): Promise<Passage | undefined> {
  const [topmost] = shallowFirst(files);
  const [readme] = shallowFirst(files.filter((file) => file.role === "readme"));
  if (!readme || !topmost) return undefined;
  if (readme.path.split("/").length > topmost.path.split("/").length) return undefined;
  const tree = parseMarkdown((await codebase.read(readme.path))?.slice(0, README_HEAD_LENGTH) ?? "");
  const unquoted = tree.children.flatMap((child): RootContent[] =>
    child.type === "blockquote" ? child.children : [child],
  );
  for (const node of unquoted) {
    if (node.type !== "paragraph" || !node.position) continue;
    const prose = textOf(node.children.filter((child) => child.type === "text"));
    const isProse = (prose.match(/\p{L}{1,12}/gu)?.length ?? 0) >= FEWEST_WORDS && !/^(\.\. |\[!|[=:|])/.test(prose);
    if (!isProse) continue;
    const lines = { start: node.position.start.line, end: node.position.end.line };
    return { path: readme.path, lines, text: textOf(node, { includeHtml: false, includeImageAlt: false }) };
  }
  return undefined;
}

export async function summary(material: Material, isFront: boolean): Promise<string> {
  const manifests = (await material.codebase.manifests()).filter(({ path }) => material.covers(path));
  const own = isFront ? manifests.filter(({ folder }) => folder === "") : shallowFirst(manifests).slice(0, 1);
  const said =
    own.find((manifest) => manifest.description)?.description ||
    (isFront && material.facts.description) ||
    (await readmeOpening(material))?.text;
  return said ? quote(said, 1) : "A map of this code, made from its files and imports.";
}

export async function overview(material: Material): Promise<string[]> {
  const opening = await readmeOpening(material);
  const sources = material.files.filter(isSource);
  const languages = countBy(sources.flatMap(({ language, size }) => (language ? [[language, size] as const] : [])));
  const blocks = [
    opening && `From ${link(inertCode(opening.path), opening.path, opening.lines)}: ${quote(opening.text, 3)}`,
    languages.length > 0 && `Source languages, largest first: ${listOf(languages.map(inertText), 3)}.`,
  ];
  return blocks.filter((block) => typeof block === "string");
}
