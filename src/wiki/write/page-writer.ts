import { addRanges } from "../../code/line-ranges.ts";
import { redactSecrets } from "../../code/secrets/redact.ts";
import { buildSnapshot } from "../../code/snapshot/build.ts";
import { renderFile } from "../../code/snapshot/render.ts";
import type { Snapshot, SnapshotFile } from "../../code/snapshot/snapshot.ts";
import { WikiError } from "../../errors.ts";
import type { Model, ModelRequest, ReadingLimits } from "../../model/model.ts";
import { draftRequest } from "../../model/prompts/draft.ts";
import { Reader } from "../../model/tools/reader.ts";
import type { Layout, PageSpec } from "../plan/pages/layout.ts";
import type { Run, Step } from "../run.ts";
import { type VerifiedDraft, verifyDraft } from "../verify/index.ts";
import type { ExpectedPage } from "../verify/page-parts.ts";
import { PageAnswer } from "./page-answer.ts";
import { pageListener } from "./page-stream.ts";
import { MAP_BYTES, sharedReading, splitReading, withReading } from "./reading.ts";
import { structuralDraft } from "./structural/draft.ts";

/** A deep page needs its own part of the tree, not the whole repository's. */
const DEEP_TREE_ENTRIES = 150;

interface DraftOptions {
  /** Earlier `/wiki revise` instructions and people's edits, which the draft must respect. */
  corrections: readonly string[];
  /** All sections, when not given. */
  sectionIds?: readonly string[];
}

/** One page that is being drafted. */
interface Job {
  spec: PageSpec;
  options: DraftOptions;
  reader: Reader;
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
    const page = expectedPage(spec, options);
    const reader = new Reader(run.codebase);
    this.#begin("snapshot", spec);
    const answer = run.model
      ? await this.#write(run.model, { spec, options, reader })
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
    const { sections } = expectedPage(spec, options);
    const readme = await this.#sharedReadme();
    return draftRequest({
      config,
      facts,
      snapshot: await this.#snapshot(spec, reading !== undefined),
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

  #snapshot(spec: PageSpec, isMap: boolean): Promise<Snapshot> {
    const key = `${isMap} ${spec.path}`;
    const snapshot = this.#snapshots.get(key) ?? takeSnapshot(this.#run, spec, isMap);
    this.#snapshots.set(key, snapshot);
    return snapshot;
  }

  async #write(model: Model, job: Job): Promise<string> {
    const { spec, options, reader } = job;
    const readme = await this.#sharedReadme();
    if (readme) reader.markShown(readme.path, readme.shown);
    const converse = async (reading: ReadingLimits | undefined): Promise<PageAnswer> => {
      const answer = new PageAnswer(expectedPage(spec, options), this.#run.config);
      answer.takeLast(await model.complete(await this.#conversation(job, answer, reading)));
      return answer;
    };

    const reading = this.readingFor(spec);
    let answer = await converse(reading);
    // A model may stop after reading, or write its calls as text behind a gateway that drops the tools in silence.
    if (reading && (await answer.hasNoSection())) answer = await converse(undefined);
    for (const text of await answer.openQuestions())
      this.openQuestions.push({ page: spec.path, text: await redactSecrets(text) });
    return answer.text;
  }

  /** The first request with all that may follow it: tool calls, the preview, a follow-up and a recheck. */
  async #conversation(job: Job, answer: PageAnswer, reading: ReadingLimits | undefined): Promise<ModelRequest> {
    const { spec, options, reader } = job;
    const run = this.#run;
    await this.#show(spec, reading !== undefined, reader);
    const onBegin = (): void => {
      this.#begin("model", spec);
      if (spec.isFront) run.progress({ kind: "restart" });
    };
    const onText = (chunk: string): void => {
      if (spec.isFront) run.progress({ kind: "text", chunk });
    };
    const request: ModelRequest = {
      ...(await this.request(spec, options, reading)),
      listen: () => pageListener(answer.headings, onBegin, onText),
      followUp: (first) => answer.takeFirst(first),
      withoutTools: () => this.#conversation(job, answer, undefined),
    };
    this.#begin("model", spec);
    if (!reading) return request;
    const limits = splitReading(reading);
    request.recheck = answer.recheck(limits.recheck, reader);
    return withReading(request, reader, limits.draft, { ...run, page: spec.isFront ? undefined : spec.path });
  }

  /** Takes the page's snapshot, and counts its lines as seen. */
  async #show(spec: PageSpec, isMap: boolean, reader: Reader): Promise<Snapshot> {
    const snapshot = await this.#snapshot(spec, isMap);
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
    const { files } = await this.#snapshot(this.#layout.front, this.#run.config.investigate);
    return files.find(({ path }) => /^readme(\.\w+)?$/i.test(path));
  }
}

function expectedPage({ title, sections }: PageSpec, { sectionIds }: DraftOptions): ExpectedPage {
  const wanted = sections.filter(({ id }) => sectionIds?.includes(id) ?? true);
  return { title, sections: wanted, allTitles: sections.map((section) => section.title) };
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
