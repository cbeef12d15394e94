import type { RepositoryConfig } from "../../config/repository.ts";
import { readMarkdownLines } from "../../markdown-lines.ts";
import type { ModelRequest, ReadingLimits } from "../../model/model.ts";
import { missingSectionsMessage, splitOpenQuestions } from "../../model/prompts/draft.ts";
import { applyFixes, countWords, recheckMessage } from "../../model/prompts/recheck.ts";
import type { Reader } from "../../model/tools/reader.ts";
import { isEnglish, missingSections } from "../verify/index.ts";
import { type ExpectedPage, unwrapPage } from "../verify/page-parts.ts";
import { pageStart, type WantedHeadings } from "./page-stream.ts";

const MAX_WORDS = 1700;
/** A shorter text says too little to be worth another call. */
const MIN_WORDS_TO_RECHECK = 400;

/** A page as one conversation builds it: the first answer, then either the sections that it lacked or a recheck's fixes. */
export class PageAnswer {
  readonly headings: WantedHeadings;
  text = "";
  readonly #expected: ExpectedPage;
  readonly #config: RepositoryConfig;
  readonly #questions: string[] = [];
  #isFollowedUp = false;

  constructor(expected: ExpectedPage, config: RepositoryConfig) {
    this.headings = { titles: expected.sections.map(({ title }) => title), isEnglish: isEnglish(config) };
    this.#expected = expected;
    this.#config = config;
  }

  /** Returns the message that asks for the missing sections, if the answer has some but not all. */
  async takeFirst(answer: string): Promise<string | undefined> {
    this.text = this.#pageIn(answer);
    const missing = await this.#missing();
    this.#isFollowedUp = missing.length > 0 && missing.length < this.#expected.sections.length;
    return this.#isFollowedUp ? missingSectionsMessage(missing) : undefined;
  }

  recheck(limits: ReadingLimits, reader: Reader): ModelRequest["recheck"] {
    return {
      limits,
      message: () => {
        const words = { has: countWords(this.text), most: MAX_WORDS };
        const isWorthIt = reader.calls > 0 && !this.#isFollowedUp && words.has >= MIN_WORDS_TO_RECHECK;
        return isWorthIt ? recheckMessage(words, limits) : undefined;
      },
      accept: (fixes) => {
        this.text = applyFixes(this.text, fixes);
      },
    };
  }

  /** The conversation's result, which without a follow-up is the first answer again. */
  takeLast(answer: string): void {
    if (!this.#isFollowedUp) this.text ||= this.#pageIn(answer);
    else this.text = `${unwrapPage(this.text)}\n\n${unwrapPage(this.#pageIn(answer)).replace(/^.*?(?=^## )/ms, "")}`;
  }

  async hasNoSection(): Promise<boolean> {
    return (await this.#missing()).length === this.#expected.sections.length;
  }

  /** What the model could not settle, and the sections that it would not write. */
  async openQuestions(): Promise<string[]> {
    const missing = (await this.#missing()).map(
      (title) =>
        `The section "${title}" is missing: the model left it out, and again when asked. \`/wiki regenerate ${title}\` tries once more.`,
    );
    return [...new Set([...this.#questions, ...missing])];
  }

  #missing(): Promise<string[]> {
    return missingSections(this.text, this.#expected, this.#config);
  }

  /** An answer without the working text before the page, and the questions after it. */
  #pageIn(answer: string): string {
    const { page, questions } = splitOpenQuestions(answer);
    this.#questions.push(...questions);
    const start = pageStart(page, this.headings) ?? 0;
    // A fence around the whole page starts above its title, and is taken off with its other half later.
    const isFenced = readMarkdownLines(page.slice(0, start).split(/\r?\n/)).at(-1)?.kind === "code";
    return isFenced ? page : page.slice(start);
  }
}
