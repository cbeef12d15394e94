import { posix } from "node:path";
import { slug } from "github-slugger";
import { readDocument } from "../document/document.ts";
import { parseMarkdown } from "../document/markdown.ts";
import { type Terms, termsOf } from "../document/similarity.ts";
import { isProse } from "../document/state.ts";
import type { Run, Task } from "../run.ts";
import type { Layout, PageSpec } from "./pages/layout.ts";

/** The one page that a task is aimed at, and what it asks of that page. Undefined when it is for the whole wiki. */
export function targetPage(
  { task, existing }: Run,
  { front, pages }: Layout,
): { spec: PageSpec; task: Task } | undefined {
  if (task.kind === "revise") {
    const named = pageNamedIn(task.instruction, [front, ...pages]);
    const path = task.target?.path ?? named?.path ?? pageToRevise(task.instruction, existing);
    return { spec: pages.find((page) => page.path === path) ?? front, task };
  }
  if (task.kind === "update" || task.section === undefined) return undefined;
  const wanted = slug(task.section);
  const page =
    pages.find(({ path }) => isNameOf(path, task.section ?? "")) ??
    pages.find(({ title, path }) => [slug(title), posix.basename(path, ".md")].includes(wanted));
  const isFrontSection = front.sections.some(({ id }) => id === wanted);
  return page && !isFrontSection ? { spec: page, task: { kind: "regenerate" } } : { spec: front, task };
}

/** A page goes by its file name, with any of the folders above it, or by its address on GitHub. */
function isNameOf(path: string, word: string): boolean {
  const [page, name] = [`/${path}`.toLowerCase(), `/${word.replace(/^[./]+/, "")}`.toLowerCase()];
  return page.endsWith(name) || name.endsWith(page);
}

/** The first page that an instruction names. `plugin-react.md`, `react.mdx` and `guide/react.md` are not `react.md`. */
export function pageNamedIn<Page extends { path: string }>(
  instruction: string,
  pages: readonly Page[],
): Page | undefined {
  const text = instruction
    .normalize("NFC")
    .replace(/\p{Cf}/gu, "")
    .replace(/[\u2010\u2011]/g, "-");
  // Underscores and full stops around a name are emphasis and punctuation.
  const words = (text.match(/[\p{L}\p{M}\p{N}_./-]+/gu) ?? []).map((word) => word.replace(/^_+|(?<![_.])[_.]+$/g, ""));
  // Japanese, Chinese and Korean put no space between a name and the next word.
  const names = words.flatMap((word) => [word, ...(word.match(/[\p{sc=Latin}\d_./-]+/gu) ?? [])]);
  return names.flatMap((name) => pages.filter(({ path }) => isNameOf(path, name)))[0];
}

/**
 * The page that an instruction is most likely about: the one with the block that shares its rarest terms.
 * Undefined when no page stands out.
 */
export function pageToRevise(instruction: string, pages: ReadonlyMap<string, string>): string | undefined {
  const blocks = [...pages].flatMap(([path, text]) => {
    const prose = readDocument(text).blocks.filter(({ entry }) => isProse(entry));
    return prose.map(({ terms }) => ({ path, terms: flatten(terms) }));
  });
  // People seldom put backticks around the names in a comment.
  const bareNames = instruction.toLowerCase().match(/[\w$-]+(?:\.[\w$]+)*/g) ?? [];
  const asked = new Set([...flatten(termsOf([parseMarkdown(instruction)])), ...bareNames]);
  const weights = [...asked].map((term) => {
    const holders = blocks.filter(({ terms }) => terms.has(term)).length;
    return { term, weight: Math.log((blocks.length + 1) / (holders + 1)) };
  });
  const scored = blocks.map(({ path, terms }) => ({
    path,
    score: weights.reduce((sum, { term, weight }) => (terms.has(term) ? sum + weight : sum), 0),
  }));
  const [best, ...rest] = scored.sort((a, b) => b.score - a.score);
  const rival = rest.find(({ path }) => path !== best?.path);
  return best && best.score > (rival?.score ?? 0) ? best.path : undefined;
}

function flatten({ references, words }: Terms): Set<string> {
  return new Set([...[...references].map((reference) => reference.toLowerCase()), ...words]);
}
