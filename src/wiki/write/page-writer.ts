import { buildSnapshot } from "../../code/snapshot/build.ts";
import { renderFile } from "../../code/snapshot/render.ts";
import type { Snapshot } from "../../code/snapshot/snapshot.ts";
import { WikiError } from "../../errors.ts";
import type { ModelRequest } from "../../model/model.ts";
import { draftRequest } from "../../model/prompts/draft.ts";
import type { Layout, PageSpec } from "../plan/pages/layout.ts";
import type { Run, Step } from "../run.ts";
import { type VerifiedDraft, verifyDraft } from "../verify/index.ts";
import { structuralDraft } from "./structural/draft.ts";

/** A subsystem's page needs its own layout, not the whole repository's. */
const DEEP_TREE_ENTRIES = 150;

interface DraftOptions {
  /** Earlier `/wiki revise` instructions and people's edits, which the draft must respect. */
  corrections: readonly string[];
  /** All sections, when not given. */
  sectionIds?: readonly string[];
}

/** Drafts pages: snapshot, model, verification. Each page's snapshot is taken once in a run. */
export class PageWriter {
  /** The snapshots from which text was written. */
  readonly read = new Set<Snapshot>();
  readonly #snapshots = new Map<PageSpec, Promise<Snapshot>>();
  readonly #run: Run;
  readonly #layout: Layout;

  constructor(run: Run, layout: Layout) {
    this.#run = run;
    this.#layout = layout;
  }

  async request(spec: PageSpec, options: DraftOptions): Promise<ModelRequest> {
    const { config, facts } = this.#run;
    const sections = wantedSections(spec, options);
    return draftRequest({
      config,
      facts,
      snapshot: await this.#snapshot(spec),
      title: spec.title,
      subject: spec.subject,
      sections,
      isWhole: sections.length === spec.sections.length,
      wiki:
        this.#layout.pages.length > 0 ? { pages: this.#layout.pages, background: await this.#background() } : undefined,
      corrections: options.corrections,
    });
  }

  async draft(spec: PageSpec, options: DraftOptions): Promise<VerifiedDraft> {
    const run = this.#run;
    const begin = (step: Step): void =>
      run.progress({ kind: "step", step, page: spec.isFront ? undefined : spec.path });
    const sections = wantedSections(spec, options);

    begin("snapshot");
    const snapshot = await this.#snapshot(spec);
    this.read.add(snapshot);
    let answer: string;
    if (run.model) {
      const request = await this.request(spec, options);
      begin("model");
      answer = await run.model.complete({ ...request, listen: spec.isFront ? () => this.#listen() : undefined });
    } else {
      answer = await structuralDraft({ ...spec, sections }, { ...run, snapshot });
    }

    begin("verify");
    const shown = run.model && new Map(snapshot.files.map((file) => [file.path, file.shown]));
    return verifyDraft(
      answer,
      { title: spec.title, sections },
      { run, path: spec.path, shown, wikiPaths: this.#wikiPaths() },
    );
  }

  #wikiPaths(): string[] {
    return [this.#layout.front, ...this.#layout.pages].map(({ path }) => path);
  }

  #listen(): (chunk: string) => void {
    this.#run.progress({ kind: "restart" });
    return (chunk) => this.#run.progress({ kind: "text", chunk });
  }

  #snapshot(spec: PageSpec): Promise<Snapshot> {
    const snapshot = this.#snapshots.get(spec) ?? takeSnapshot(this.#run, spec);
    this.#snapshots.set(spec, snapshot);
    return snapshot;
  }

  /** What every page of a deep wiki should know of the whole: the root README, as the front page sees it. */
  async #background(): Promise<string> {
    const { files } = await this.#snapshot(this.#layout.front);
    const readme = files.find(({ path }) => /^readme(\.\w+)?$/i.test(path));
    return readme ? renderFile(readme.path, readme.content) : "";
  }
}

function wantedSections({ sections }: PageSpec, { sectionIds }: DraftOptions): PageSpec["sections"] {
  return sections.filter(({ id }) => sectionIds?.includes(id) ?? true);
}

async function takeSnapshot({ codebase, config }: Run, spec: PageSpec): Promise<Snapshot> {
  const maxTreeEntries = Math.min(config.snapshot.maxTreeEntries, DEEP_TREE_ENTRIES);
  const snapshot = spec.isFront
    ? await buildSnapshot(codebase, config.snapshot)
    : await buildSnapshot(codebase, { ...config.snapshot, maxTreeEntries }, spec.covers);
  if (snapshot.files.length > 0) return snapshot;
  throw new WikiError("source", {
    problem: `There is nothing to write ${spec.path} from: no file at this commit can be read.`,
    advice:
      "Commit some source, or check exclude and snapshot in .github/wiki.yml; wikiwright snapshot shows why each file was skipped.",
  });
}
