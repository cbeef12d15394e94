import { toString as plainText } from "mdast-util-to-string";
import { z } from "zod";
import { redactSecrets } from "../../code/secrets/redact.ts";
import type { Block } from "../document/blocks.ts";
import { botSections, correctionsOf } from "../document/document.ts";
import { isKept } from "../document/edit/echoes.ts";
import { isProse } from "../document/state.ts";
import type { PageEditor } from "./page-editor.ts";

const MAX_QUOTES = 40;
const MAX_QUOTED_CHARACTERS = 300;
const MAX_REMEMBERED_BLOCKS = 300;

const openingsSchema = z.array(z.tuple([z.string(), z.string()]));

/** What a new draft of these sections must respect: revisions, people's text, and what people deleted. */
export async function correctionsFor(sheet: PageEditor, sectionIds: readonly string[]): Promise<string[]> {
  const sections = botSections(sheet.document).filter(({ state }) => sectionIds.includes(state.id));
  const openings = await recallOpenings(sheet);
  const quotes = sections.flatMap(({ title, blocks, state }) => {
    const section = JSON.stringify(title);
    const kept = blocks.filter(isKept).map((block) => JSON.stringify(openingOf(block)));
    const removed = state.removed.flatMap(({ hash }) => openings.get(hash) ?? []).map((text) => JSON.stringify(text));
    return [
      ...kept.map((text) => `This text stays in the section ${section}; do not repeat or contradict it: ${text}`),
      ...removed.map((text) => `This text was taken out of the section ${section}; do not say it again: ${text}`),
    ];
  });
  const all = [...correctionsOf(sheet.document), ...quotes.slice(0, MAX_QUOTES)];
  return Promise.all(all.map((text) => redactSecrets(text)));
}

/** A marker holds too little to quote a deleted block. Should the cache be lost, the marker still keeps it out. */
export async function rememberOpenings(sheet: PageEditor): Promise<void> {
  const known = await recallOpenings(sheet);
  const wanted = botSections(sheet.document).flatMap(({ state }) => state.removed.map(({ hash }) => hash));
  const standing = sheet.document.blocks.filter(({ entry }) => isProse(entry));
  const oldestFirst = [
    ...[...known].filter(([hash]) => !wanted.includes(hash)),
    ...[...known].filter(([hash]) => wanted.includes(hash)),
    ...standing.map((block) => [block.hash, openingOf(block)] as const),
  ];
  await sheet.run.cache.set(keyOf(sheet), JSON.stringify([...new Map(oldestFirst.slice(-MAX_REMEMBERED_BLOCKS))]));
}

async function recallOpenings(sheet: PageEditor): Promise<Map<string, string>> {
  const stored = await sheet.run.cache.get(keyOf(sheet));
  try {
    return new Map(openingsSchema.parse(JSON.parse(stored ?? "[]")));
  } catch {
    return new Map();
  }
}

function keyOf({ page }: PageEditor): string {
  return `openings:1:${page.path}`;
}

function openingOf({ node }: Block): string {
  const parts = node.type === "tableRow" ? node.children : [node];
  const text = parts.map((part) => plainText(part)).join(" | ");
  return text.replace(/\s+/g, " ").slice(0, MAX_QUOTED_CHARACTERS);
}
