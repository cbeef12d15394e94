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
    const named = pages.find(({ path }) => task.instruction.includes(posix.basename(path)));
    const path = task.target?.path ?? named?.path ?? pageToRevise(task.instruction, existing);
    return { spec: pages.find((page) => page.path === path) ?? front, task };
  }
  if (task.kind === "update" || task.section === undefined) return undefined;
  const wanted = slug(task.section);
  const page = pages.find(({ title, path }) => [slug(title), posix.basename(path, ".md")].includes(wanted));
  const isFrontSection = front.sections.some(({ id }) => id === wanted);
  return page && !isFrontSection ? { spec: page, task: { kind: "regenerate" } } : { spec: front, task };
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
