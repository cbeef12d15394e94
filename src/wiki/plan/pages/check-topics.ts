import { parse } from "jsonc-parser";
import { z } from "zod";
import { isAffordableGlob } from "../../../code/classify/globs.ts";
import type { Codebase } from "../../../code/codebase.ts";
import { clip, onOneLine } from "../../../text.ts";
import { MAX_TOPIC_PATHS, type Topic } from "../../document/topic.ts";
import { sizeOf } from "./split.ts";
import { claimSlug, significantFiles } from "./subsystem.ts";
import { assignTopics, matchesAnyFile, unplannedParts } from "./topics.ts";

const GRAB_BAG =
  /\b(misc(ellaneous|ellany)?|everything else|odds and ends|and (the )?(rest|others?|more)|smaller parts)\b|^(other|various|remaining)\b/i;
/** One page cannot do justice to more than this. */
const MAX_PAGE = { bytes: 400 * 1024, share: 0.5 };
const MAX_NAMED = 30;

/** Titles and purposes are published unverified, so they are kept to plain words that lead nowhere. */
const words = (max: number): z.ZodType<string> =>
  z
    .string()
    .transform((text) =>
      clip(onOneLine(text.replace(/\S*(:\/\/|www\.)\S*|[`*\p{C}]/gu, (part) => (/\s/.test(part) ? " " : ""))), max),
    )
    .pipe(z.string().min(1));

const answerSchema = z.object({
  pages: z
    .array(
      z.object({
        title: words(80),
        purpose: words(300),
        weight: z.int().min(1).max(3).catch(2),
        sections: z.array(words(80)).min(2),
        paths: z.array(
          z
            .string()
            .max(300)
            .transform((path) => onOneLine(path).replace(/^\.?\/|\/(\*\*)?$/g, "")),
        ),
      }),
    )
    .min(1),
});

/** `topics` is what can be used of the model's plan, whatever its `problems`. */
export interface CheckedPlan {
  topics: Topic[];
  problems: string[];
}

export function checkTopics(answer: string, codebase: Codebase, maxPages: number): CheckedPlan {
  const parsed = answerSchema.safeParse(
    parse(answer.slice(Math.max(0, answer.search(/\{\s*"pages"/))), [], { allowTrailingComma: true }),
  );
  if (!parsed.success)
    return { topics: [], problems: [`It is not in the format asked for: ${clip(z.prettifyError(parsed.error), 500)}`] };

  const { pages } = parsed.data;
  const problems = pages.length > maxPages ? [`It has ${pages.length} pages, and may have ${maxPages}.`] : [];
  const slugs = new Set<string>();
  const named = pages.slice(0, maxPages).flatMap(({ paths: given, sections, ...page }): Topic[] => {
    const exists = (path: string): boolean => isAffordableGlob(path) && matchesAnyFile(path, codebase);
    const paths = [...new Set(given)].slice(0, MAX_TOPIC_PATHS).filter(exists);
    const dead = given.filter((path) => !paths.includes(path));
    if (dead.length > 0 || paths.length === 0)
      problems.push(
        `Of the paths of "${page.title}", these match no readable file: ${JSON.stringify(dead.slice(0, MAX_NAMED))}`,
      );
    if (GRAB_BAG.test(page.title))
      problems.push(`"${page.title}" is a grab bag. Give its files to the pages that use them.`);
    const isUsable = paths.length > 0 && !GRAB_BAG.test(page.title);
    return isUsable
      ? [{ ...page, slug: claimSlug(page.title, slugs), paths, sections: [...new Set(sections)].slice(0, 8) }]
      : [];
  });

  const topicsOf = assignTopics(named, codebase);
  const readable = [...codebase.files.values()].filter((file) => !file.excluded);
  const significant = significantFiles(codebase);
  const topics = named.filter((topic) => {
    const bytes = sizeOf(significant.filter(({ path }) => topicsOf(path).includes(topic)));
    if (named.length < maxPages && bytes > Math.max(MAX_PAGE.bytes, sizeOf(significant) * MAX_PAGE.share)) {
      problems.push(`"${topic.title}" has more than half of the source. Divide it.`);
    }
    const hasFiles = readable.some(({ path }) => topicsOf(path).includes(topic));
    if (!hasFiles) problems.push(`"${topic.title}" has no files: longer paths on other pages take them all.`);
    return hasFiles;
  });
  const unplanned = unplannedParts(topics, codebase).map(({ path }) => path);
  if (unplanned.length > 0) problems.push(`This source has no page: ${JSON.stringify(unplanned.slice(0, MAX_NAMED))}`);
  return { topics, problems };
}
