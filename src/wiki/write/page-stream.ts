import { OPEN_QUESTIONS_TAG } from "../../model/prompts/draft.ts";

/** Tells the page from the model's working text around it. */
export interface WantedHeadings {
  titles: readonly string[];
  /** In another language the headings are translated, so any will do. */
  isEnglish: boolean;
}

/** Past this, a turn that has not begun the page is not watched any more. */
const MAX_WORKING_TEXT = 20_000;

/** Where the page begins: at the last H1 before the first of its sections. Undefined until that section has come. */
export function pageStart(text: string, { titles, isEnglish }: WantedHeadings): number | undefined {
  const wanted = titles.map((title) => title.toLowerCase());
  let start: number | undefined;
  for (const { 1: marks, 2: title = "", index } of text.matchAll(/^\uFEFF?(##?) (.*)\r?\n/gm)) {
    if (marks === "#") start = index;
    else if (start !== undefined && (!isEnglish || wanted.includes(title.trim().toLowerCase()))) return start;
  }
  return undefined;
}

/** A listener for one turn. It passes on the page alone: no working text before it, and no questions after it. */
export function pageListener(
  headings: WantedHeadings,
  onBegin: () => void,
  onText: (chunk: string) => void,
): (chunk: string) => void {
  let state: "before" | "inside" | "after" = "before";
  let held = "";
  return (chunk) => {
    if (state === "after") return;
    held += chunk;
    if (state === "before") {
      const start = chunk.includes("\n") ? pageStart(held, headings) : undefined;
      if (start === undefined) {
        if (held.length > MAX_WORKING_TEXT) state = "after";
        return;
      }
      state = "inside";
      held = held.slice(start);
      onBegin();
    }
    const end = held.indexOf(`\n${OPEN_QUESTIONS_TAG}`);
    if (end >= 0) state = "after";
    // The last line waits while it could still turn out to be the tag.
    const lastLine = held.lastIndexOf("\n");
    const isUndecided = lastLine >= 0 && OPEN_QUESTIONS_TAG.startsWith(held.slice(lastLine + 1));
    const ready = end >= 0 ? end + 1 : isUndecided ? lastLine : held.length;
    if (ready > 0) onText(held.slice(0, ready));
    held = held.slice(ready);
  };
}
