import { toString as plainText } from "mdast-util-to-string";
import { z } from "zod";
import { redactSecrets } from "../../code/secrets/redact.ts";
import { type Block, isProtected } from "../document/blocks.ts";
import { botSections, correctionsOf } from "../document/document.ts";
import { isProse } from "../document/state.ts";
import type { PageEditor } from "./page-editor.ts";

const MAX_QUOTES = 40;
const MAX_QUOTED_CHARACTERS = 300;
const MAX_REMEMBERED_BLOCKS = 300;

const openingsSchema = z.array(z.tuple([z.string(), z.string()]));

/** What a new draft of these sections must respect: revisions, people's text, and what people deleted. */
export async function correctionsFor(editor: PageEditor, sectionIds: readonly string[]): Promise<string[]> {
  const sections = botSections(editor.document).filter(({ state }) => sectionIds.includes(state.id));
  const openings = await recallOpenings(editor);
  const quotes = sections.flatMap(({ title, blocks, state }) => {
    const section = JSON.stringify(title);
    const kept = blocks.filter(isProtected).map((block) => JSON.stringify(openingOf(block)));
    const removed = state.removed.flatMap(({ hash }) => openings.get(hash) ?? []).map((text) => JSON.stringify(text));
    return [
      ...kept.map((text) => `This text stays in the section ${section}; do not repeat or contradict it: ${text}`),
      ...removed.map((text) => `This text was taken out of the section ${section}; do not say it again: ${text}`),
    ];
  });
  const all = [...correctionsOf(editor.document), ...quotes.slice(0, MAX_QUOTES)];
  return Promise.all(all.map((text) => redactSecrets(text)));
}

/** Caches the start of each block, to quote it to the model if a person deletes it. The marker holds only a hash. */
export async function rememberOpenings(editor: PageEditor): Promise<void> {
  const known = await recallOpenings(editor);
  const wanted = botSections(editor.document).flatMap(({ state }) => state.removed.map(({ hash }) => hash));
  const standing = editor.document.blocks.filter(({ entry }) => isProse(entry));
  const oldestFirst = [
    ...[...known].filter(([hash]) => !wanted.includes(hash)),
    ...[...known].filter(([hash]) => wanted.includes(hash)),
    ...standing.map((block) => [block.hash, openingOf(block)] as const),
  ];
  await editor.run.cache.set(keyOf(editor), JSON.stringify([...new Map(oldestFirst.slice(-MAX_REMEMBERED_BLOCKS))]));
}

async function recallOpenings(editor: PageEditor): Promise<Map<string, string>> {
  const stored = await editor.run.cache.get(keyOf(editor));
  try {
    return new Map(openingsSchema.parse(JSON.parse(stored ?? "[]")));
  } catch {
    return new Map();
  }
}

function keyOf({ spec }: PageEditor): string {
  return `openings:1:${spec.path}`;
}

function openingOf({ node }: Block): string {
  const parts = node.type === "tableRow" ? node.children : [node];
  const text = parts.map((part) => plainText(part)).join(" | ");
  return text.replace(/\s+/g, " ").slice(0, MAX_QUOTED_CHARACTERS);
}
