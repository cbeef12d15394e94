import { type Block, isPersons } from "../document/blocks.ts";
import { readDocument, type Section, sectionName, sectionsOf } from "../document/document.ts";
import { pairInOrder, similarity } from "../document/similarity.ts";
import { readableText } from "./words.ts";

/** One block's words in two versions of a page. `before` is empty for an insertion, and `after` for a deletion. */
export interface WordChange {
  section: string;
  before: string;
  after: string;
  isByPerson: boolean;
}

interface Passage {
  block: Block;
  words: string;
}

/** Higher than any two edited blocks score together, so that unchanged blocks always pair. */
const SAME_WORDS = 3;
/** Lets a block that was rewritten in other words pair with the one whose place it took. */
const SAME_KIND = 0.01;

/** What a reader would find changed. `relinked` counts the blocks that kept their words, but not their links. */
export function compareWords(oldPage: string, newPage: string): { changes: WordChange[]; relinked: number } {
  const [olds, news] = [sectionsByKey(oldPage), sectionsByKey(newPage)];
  const changes: WordChange[] = [];
  let relinked = 0;
  for (const [key, sections] of new Map([...news, ...[...olds].filter(([key]) => !news.has(key))])) {
    const section = sections[0] ? sectionName(sections[0]) : key;
    const [oldPassages, newPassages] = [passagesOf(olds.get(key)), passagesOf(news.get(key))];
    const pairs = pairInOrder(oldPassages, newPassages, score);
    for (const fresh of newPassages) {
      const old = pairs.get(fresh);
      if (old?.words !== fresh.words)
        changes.push({ section, before: old?.words ?? "", after: fresh.words, isByPerson: isPersons(fresh.block) });
      else if (old.block.hash !== fresh.block.hash) relinked += 1;
    }
    const paired = new Set(pairs.values());
    for (const { words } of oldPassages.filter((old) => !paired.has(old)))
      changes.push({ section, before: words, after: "", isByPerson: false });
  }
  return { changes, relinked };
}

/** People may give two sections one title. */
function sectionsByKey(page: string): Map<string, Section[]> {
  const sections = new Map<string, Section[]>();
  for (const section of sectionsOf(readDocument(page))) {
    const key = section.state?.id ?? `## ${section.title}`;
    sections.set(key, [...(sections.get(key) ?? []), section]);
  }
  return sections;
}

function passagesOf(sections: readonly Section[] = []): Passage[] {
  return sections
    .flatMap(({ blocks }) => blocks.map((block) => ({ block, words: readableText([block]) })))
    .filter(({ words }) => words !== "");
}

function score(old: Passage, fresh: Passage): number {
  if (old.words === fresh.words) return SAME_WORDS;
  if (old.block.node.type !== fresh.block.node.type) return 0;
  return SAME_KIND + similarity(old.block.terms, fresh.block.terms);
}
