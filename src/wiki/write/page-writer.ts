import { addRanges } from "../../code/line-ranges.ts";
import { redactSecrets } from "../../code/secrets/redact.ts";
import { buildSnapshot } from "../../code/snapshot/build.ts";
import { renderFile } from "../../code/snapshot/render.ts";
import type { Snapshot, SnapshotFile } from "../../code/snapshot/snapshot.ts";
import { WikiError } from "../../errors.ts";
import type { Model, ModelRequest, ReadingLimits } from "../../model/model.ts";
import { draftRequest, missingSectionsMessage, splitOpenQuestions } from "../../model/prompts/draft.ts";
import { applyFixes, countWords, recheckMessage } from "../../model/prompts/recheck.ts";
import { Reader } from "../../model/tools/reader.ts";
import type { Layout, PageSpec } from "../plan/pages/layout.ts";
import type { Run, Step } from "../run.ts";
import { isEnglish, missingSections, type VerifiedDraft, verifyDraft } from "../verify/index.ts";
import { pageListener, pageStart } from "./page-stream.ts";
import { MAP_BYTES, sharedReading, splitReading, withReading } from "./reading.ts";
import { structuralDraft } from "./structural/draft.ts";

/** A deep page needs its own part of the tree, not the whole repository's. */
const DEEP_TREE_ENTRIES = 150;
const MAX_WORDS = 1700;
/** A shorter text says too little to be worth another call. */
const MIN_WORDS_TO_RECHECK = 400;

interface DraftOptions {
  /** Earlier `/wiki revise` instructions and people's edits, which the draft must respect. */
  corrections: readonly string[];
  /** All sections, when not given. */
  sectionIds?: readonly string[];
}

/** Drafts pages: the model gets a map, reads what it needs and writes, and its text is verified. */
export class PageWriter {
  /** What the pages were written from. */
  readonly sources: { snapshot: Snapshot; reader: Reader }[] = [];
  /** For the maintainers: what the model could not settle, and sections that it would not write. */
  readonly openQuestions: { page: string; text: string }[] = [];
  readonly #snapshots = new Map<string, Promise<Snapshot>>();
  readonly #run: Run;
  readonly #layout: Layout;

  constructor(run: Run, layout: Layout) {
    this.#run = run;
    this.#layout = layout;
  }

  async draft(spec: PageSpec, options: DraftOptions): Promise<VerifiedDraft> {
    const run = this.#run;
    const page = { title: spec.title, sections: wantedSections(spec, options) };
    const reader = new Reader(run.codebase);
    this.#begin("snapshot", spec);
    const answer = run.model
      ? await this.#write(run.model, spec, options, reader)
      : await structuralDraft({ ...spec, ...page }, { ...run, snapshot: await this.#show(spec, false, reader) });

    this.#begin("verify", spec);
    const shown = run.model && new Map(reader.shown);
    for (const { path, named } of this.sources.flatMap((each) => (each.reader === reader ? each.snapshot.files : []))) {
      const heads = named.map((line) => ({ start: line, end: line }));
      if (shown) addRanges(shown, path, heads);
    }
    const wikiPaths = [this.#layout.front, ...this.#layout.pages].map(({ path }) => path);
    return verifyDraft(answer, page, { run, path: spec.path, shown, wikiPaths });
  }

  /** Undefined when the page is written in a single call. */
  readingFor(spec: PageSpec): ReadingLimits | undefined {
    return this.#run.config.investigate ? sharedReading(spec, this.#layout, this.#run) : undefined;
  }

  /** The first request for a page, without its tools. */
  async request(spec: PageSpec, options: DraftOptions, reading: ReadingLimits | undefined): Promise<ModelRequest> {
    const { config, facts } = this.#run;
    const { pages } = this.#layout;
    const sections = wantedSections(spec, options);
    const readme = await this.#sharedReadme();
    return draftRequest({
      config,
      facts,
      snapshot: await this.snapshot(spec, reading !== undefined),
      title: spec.title,
      subject: spec.subject,
      weight: spec.weight,
      sections,
      isWhole: sections.length === spec.sections.length,
      wiki: pages.length > 0 ? { pages, background: readme ? renderFile(readme.path, readme.content) : "" } : undefined,
      corrections: options.corrections,
      reading: reading && splitReading(reading).draft,
    });
  }

  snapshot(spec: PageSpec, isMap: boolean): Promise<Snapshot> {
    const key = `${isMap} ${spec.path}`;
    const snapshot = this.#snapshots.get(key) ?? takeSnapshot(this.#run, spec, isMap);
    this.#snapshots.set(key, snapshot);
    return snapshot;
  }

  async #write(model: Model, spec: PageSpec, options: DraftOptions, reader: Reader): Promise<string> {
    const run = this.#run;
    const sections = wantedSections(spec, options);
    const outline = { titles: sections.map(({ title }) => title), isEnglish: isEnglish(run.config) };
    const missingFrom = (text: string): Promise<string[]> =>
      missingSections(text, { title: spec.title, sections }, run.config);
    const questions: string[] = [];
    const pageOf = (answer: string): string => {
      const split = splitOpenQuestions(answer);
      questions.push(...split.questions);
      // A fence around the whole page starts above its title, and is taken off with its other half later.
      const start = pageStart(split.page, outline) ?? 0;
      return /^\s*(```|~~~)\w*\s*$/m.test(split.page.slice(0, start)) ? split.page : split.page.slice(start);
    };

    const readme = await this.#sharedReadme();
    if (readme) reader.markShown(readme.path, readme.shown);
    let page = "";
    let isFollowedUp = false;
    const prepare = async (reading: ReadingLimits | undefined): Promise<ModelRequest> => {
      await this.#show(spec, reading !== undefined, reader);
      const request = await this.request(spec, options, reading);
      this.#begin("model", spec);
      const whole: ModelRequest = {
        ...request,
        listen: () =>
          pageListener(
            outline,
            () => {
              this.#begin("model", spec);
              if (spec.isFront) run.progress({ kind: "restart" });
            },
            (chunk) => spec.isFront && run.progress({ kind: "text", chunk }),
          ),
        followUp: async (answer) => {
          page = pageOf(answer);
          const missing = await missingFrom(page);
          isFollowedUp = missing.length > 0 && missing.length < sections.length;
          return isFollowedUp ? missingSectionsMessage(missing) : undefined;
        },
        withoutTools: () => prepare(undefined),
      };
      if (!reading) return whole;
      const limits = splitReading(reading);
      whole.recheck = {
        limits: limits.recheck,
        message: () => {
          const words = { has: countWords(page), most: MAX_WORDS };
          const isWorthIt = reader.calls > 0 && !isFollowedUp && words.has >= MIN_WORDS_TO_RECHECK;
          return isWorthIt ? recheckMessage(words, limits.recheck) : undefined;
        },
        accept: (answer) => {
          page = applyFixes(page, answer);
        },
      };
      return withReading(whole, reader, limits.draft, { ...run, page: spec.isFront ? undefined : spec.path });
    };
    const complete = async (reading: ReadingLimits | undefined): Promise<void> => {
      const answer = await model.complete(await prepare(reading));
      page = isFollowedUp ? `${page}\n\n${pageOf(answer).replace(/^.*?(?=^## )/ms, "")}` : page || pageOf(answer);
    };

    const reading = this.readingFor(spec);
    await complete(reading);
    // A model may stop after reading, or write its calls as text behind a gateway that drops the tools in silence.
    if (reading && (await missingFrom(page)).length === sections.length) {
      page = "";
      await complete(undefined);
    }
    for (const title of await missingFrom(page)) {
      questions.push(
        `The section "${title}" is missing: the model left it out, and again when asked. \`/wiki regenerate ${title}\` tries once more.`,
      );
    }
    for (const text of new Set(questions))
      this.openQuestions.push({ page: spec.path, text: await redactSecrets(text) });
    return page;
  }

  /** Takes the page's snapshot, and counts its lines as seen. */
  async #show(spec: PageSpec, isMap: boolean, reader: Reader): Promise<Snapshot> {
    const snapshot = await this.snapshot(spec, isMap);
    for (const { path, shown } of snapshot.files) reader.markShown(path, shown);
    this.sources.push({ snapshot, reader });
    return snapshot;
  }

  #begin(step: Step, spec: PageSpec): void {
    this.#run.progress({ kind: "step", step, page: spec.isFront ? undefined : spec.path });
  }

  /** What every page of a deep wiki should know of the whole: the root README, as the front page sees it. */
  async #sharedReadme(): Promise<SnapshotFile | undefined> {
    if (this.#layout.pages.length === 0) return undefined;
    const { files } = await this.snapshot(this.#layout.front, this.#run.config.investigate);
    return files.find(({ path }) => /^readme(\.\w+)?$/i.test(path));
  }
}

function wantedSections({ sections }: PageSpec, { sectionIds }: DraftOptions): PageSpec["sections"] {
  return sections.filter(({ id }) => sectionIds?.includes(id) ?? true);
}

async function takeSnapshot({ codebase, config }: Run, spec: PageSpec, isMap: boolean): Promise<Snapshot> {
  const maxTreeEntries = Math.min(config.snapshot.maxTreeEntries, spec.isFront ? Infinity : DEEP_TREE_ENTRIES);
  const mapBytes = isMap ? MAP_BYTES[spec.isFront ? "front" : "deep"] : undefined;
  const snapshot = await buildSnapshot(
    codebase,
    { ...config.snapshot, maxTreeEntries },
    { focus: spec.covers, mapBytes },
  );
  if (snapshot.files.length > 0) return snapshot;
  throw new WikiError("source", {
    problem: `There is nothing to write ${spec.path} from: no file at this commit can be read.`,
    advice:
      "Commit some source, or check exclude and snapshot in .github/wiki.yml; wikiwright snapshot shows why each file was skipped.",
  });
}
