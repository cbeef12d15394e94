import type { CommitSummary } from "../../code/git/repository.ts";
import { WikiError } from "../../errors.ts";
import { isPersons } from "../document/blocks.ts";
import { botSections, readDocument, renderDocument } from "../document/document.ts";
import type { Evidence } from "../document/draft.ts";
import { applyEdits, type Edit } from "../document/edit/apply.ts";
import type { SectionState } from "../document/state.ts";
import { compactTable } from "../document/table.ts";
import { distinctReasons, type Reason } from "../plan/stale/finding.ts";
import { WikiPage } from "../plan/wiki-page.ts";
import { readableText } from "../plan/words.ts";
import type { SectionChange } from "../report.ts";
import type { Run } from "../run.ts";
import type { PageWriter } from "./page-writer.ts";

const PULL_NUMBER = /(?<=^Merge pull request #)[1-9]\d{0,8}(?= )|(?<=\(#)[1-9]\d{0,8}(?=\)$)/;

/** A page that is being changed, with a record of each change and its reason. */
export class PageEditor extends WikiPage {
  readonly run: Run;
  readonly writer: PageWriter;
  readonly evidence: Evidence = { checked: 0, corrected: 0, removed: [] };
  /** The ids of the sections written anew in this run. */
  readonly rewritten = new Set<string>();
  readonly #personsTexts: string[];
  readonly #lastChanges = new Map<string, Promise<CommitSummary | undefined>>();
  readonly #changes: { section: string; reason: Reason }[] = [];
  readonly #edits: { section: string; before: string; after: string; reasons: readonly Reason[] }[] = [];

  constructor(page: WikiPage, run: Run, writer: PageWriter) {
    super(page.spec, page.layout, run, page);
    this.run = run;
    this.writer = writer;
    this.#personsTexts = this.document.blocks.filter(isPersons).map((block) => compactTable(block.text));
  }

  get isChanged(): boolean {
    return this.#changes.length > 0;
  }

  isSectionChanged(sectionId: string): boolean {
    return this.#changes.some(({ section }) => section === this.titleOf(sectionId));
  }

  /** The state of a section written in this run. */
  freshState(id: string): SectionState {
    const writer = this.run.model ? "model" : "none";
    return { id, commit: this.codebase.commit, writer, steering: this.steering, removed: [] };
  }

  /** Where progress on this page is reported. */
  get reporting(): Pick<Run, "progress"> & { page: string | undefined } {
    return { progress: this.run.progress, page: this.spec.isFront ? undefined : this.spec.path };
  }

  step(step: "model" | "verify"): void {
    this.run.progress({ kind: "step", step, page: this.reporting.page });
  }

  apply(edits: readonly Edit[]): void {
    if (edits.length > 0) applyEdits(this.document, edits);
  }

  recordChange(sectionId: string, reasons: readonly Reason[], edits: readonly Edit[] = []): void {
    const section = this.titleOf(sectionId);
    this.#changes.push(...reasons.map((reason) => ({ section, reason })));
    for (const { kind, target, fresh } of edits) {
      const [before, after] = [readableText(kind === "replace" ? [target] : []), readableText(fresh)];
      if (before !== after) this.#edits.push({ section, before, after, reasons });
    }
  }

  addEvidence({ checked, corrected, removed }: Evidence): void {
    this.evidence.checked += checked;
    this.evidence.corrected += corrected;
    this.evidence.removed.push(...removed);
  }

  async changes(): Promise<SectionChange[]> {
    const rows = await this.explain(this.#changes);
    for (const { section, before, after, reasons } of this.#edits) {
      const row = rows.find((candidate) => candidate.section === section);
      if (row) row.edits = [...(row.edits ?? []), { before, after, reasons: await this.#withCommits(reasons) }];
    }
    return rows;
  }

  /** A row per section, each reason once and with the commit behind it. */
  async explain(changes: readonly { section: string; reason: Reason }[]): Promise<SectionChange[]> {
    const rows = [...new Set(changes.map(({ section }) => section))].map(async (section) => {
      const reasons = changes.filter((each) => each.section === section).map(({ reason }) => reason);
      return { page: this.spec.path, section, reasons: await this.#withCommits(reasons) };
    });
    return Promise.all(rows);
  }

  #withCommits(reasons: readonly Reason[]): Promise<SectionChange["reasons"]> {
    return Promise.all(
      distinctReasons(reasons).map(async ({ text, cause }) => {
        const commit = await this.#commitBehind(cause);
        const pull = PULL_NUMBER.exec(commit?.subject ?? "")?.[0];
        return { text, commit: commit?.sha, ...(pull && { pull: Number(pull) }) };
      }),
    );
  }

  async #commitBehind(cause: Reason["cause"]): Promise<CommitSummary | undefined> {
    if (!cause || !(await this.history(cause.since))) return undefined;
    const key = `${cause.since} ${cause.path}`;
    const found = this.#lastChanges.get(key) ?? this.codebase.lastChange(cause.since, cause.path);
    this.#lastChanges.set(key, found);
    return found;
  }

  /** The page's text. It is read back first, since an open fence or HTML block would swallow all that follows it. */
  render(): string {
    const text = renderDocument(this.document);
    if (text === this.original) return text;
    const isReadable = botSections(readDocument(text)).length === botSections(this.document).length;
    // A person's row keeps its words, but its padding follows the table's widths.
    const unpadded = compactTable(text);
    if (isReadable && this.#personsTexts.every((own) => unpadded.includes(own))) return text;
    throw new WikiError("wiki-state", {
      problem: `${this.spec.path} cannot be changed safely: text added to it would not be read as Markdown.`,
      advice: "Close any code fence or HTML comment that is left open in it. The page was left as it is.",
    });
  }
}
