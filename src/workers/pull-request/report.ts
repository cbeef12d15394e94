import { MAX_TEXT_BYTES } from "../../github/limits.ts";
import type { Annotation, PullCheckReport } from "../../github/pull-check.ts";
import { clip } from "../../text.ts";
import type { Impact } from "../../wiki/impact.ts";
import type { WikiAtCommit } from "../../wiki/run.ts";
import { inertText, withoutHidden } from "../../wiki/safety/text.ts";
import { counted, fileLink, paragraphs, prose } from "../wording.ts";

type Head = Pick<WikiAtCommit, "codebase" | "webUrl">;

const MAX_QUOTE_LENGTH = 1000;
const MAX_REASONS = 5;
/** Leaves room for the opening and closing paragraphs. */
const MAX_LIST_BYTES = MAX_TEXT_BYTES - 2000;

/** Undefined when there is nothing to say. `isJudged` tells whether the model answered all that it was asked. */
export function describeImpacts(
  impacts: readonly Impact[],
  head: Head,
  { isJudged }: { isJudged: boolean },
): PullCheckReport | undefined {
  if (impacts.length === 0) return undefined;
  let bytes = 0;
  const shown = impacts
    .map((impact) => describeImpact(impact, head))
    .filter((text) => {
      bytes += Buffer.byteLength(text) + 2;
      return bytes <= MAX_LIST_BYTES;
    });
  const summary = paragraphs(
    impacts.every(({ isMendedByBot }) => isMendedByBot)
      ? "Nothing needs doing here: after the merge, the bot will propose the wiki's update. If a sentence should stay true, look at the code again."
      : "This does not block the merge. Some of the text was written by people, which the bot leaves to them.",
    ...shown,
    shown.length < impacts.length && `And ${impacts.length - shown.length} more.`,
    !isJudged && "_The model did not judge this change in full, so other statements may have become false too._",
  );
  // Every passage gets its first annotation before any gets a second, in case there are too many.
  const all = impacts.map((impact) => annotate(impact, head));
  const annotations = [...all.flatMap((own) => own.slice(0, 1)), ...all.flatMap((own) => own.slice(1))];
  return { title: `This change outdates ${counted(impacts.length, "passage")} of the wiki`, summary, annotations };
}

function describeImpact(impact: Impact, { codebase, webUrl = "" }: Head): string {
  const { page, section, line, quote, reasons, proposed } = impact;
  const place = fileLink(webUrl, codebase.commit, page).replace(/\)$/, `?plain=1#L${line})`);
  return paragraphs(
    `### ${inertText(clip(section, 200))}, in ${place}`,
    quoted(quote),
    reasons
      .slice(0, MAX_REASONS)
      .map((reason) => `- ${prose(clip(reason, MAX_QUOTE_LENGTH))}`)
      .join("\n"),
    outlook(impact),
    proposed && quoted(proposed),
  );
}

function outlook({ isMendedByBot, proposed, quote }: Impact): string {
  if (!isMendedByBot)
    return "A person wrote this, so the bot will not change it. It can be mended in this pull request.";
  if (proposed === undefined) return "After the merge, the bot will propose a correction.";
  if (proposed === "") return "After the merge, the bot will propose to remove it.";
  return proposed === quote
    ? "After the merge, the bot will propose the same words with a mended link:"
    : "After the merge, the bot will propose:";
}

function quoted(words: string): string {
  const lines = clip(words, MAX_QUOTE_LENGTH).split("\n");
  return lines.map((line) => `> ${inertText(line)}`).join("\\\n");
}

/** A file that is gone cannot be annotated, so then the wiki's own line is. Annotations are plain text. */
function annotate(impact: Impact, { codebase }: Head): Annotation[] {
  const { kind, page, line, quote, reasons, proposed, causes } = impact;
  const words = (text: string): string => `"${clip(text, MAX_QUOTE_LENGTH)}"`;
  const message = paragraphs(
    `${page} says: ${words(quote)}`,
    ...reasons.slice(0, MAX_REASONS).map((reason) => `${clip(reason, MAX_QUOTE_LENGTH)}.`),
    proposed ? `${outlook(impact)} ${words(proposed)}` : outlook(impact),
  );
  const present = causes.filter(({ path }) => codebase.files.has(path));
  const places = present.length > 0 ? present : [{ path: page, lines: { start: line, end: line } }];
  const title = kind === "broken" ? "Breaks a reference in the wiki" : "Makes a statement in the wiki false";
  return places.map(({ path, lines = { start: 1, end: 1 } }) => ({
    path,
    lines,
    title,
    message: withoutHidden(message),
  }));
}
