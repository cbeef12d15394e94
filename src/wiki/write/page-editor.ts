import { WikiError } from "../../errors.ts";
import { isPersons } from "../document/blocks.ts";
import { digest } from "../document/digest.ts";
import { botSections, type Document, findSection, readDocument, sectionName } from "../document/document.ts";
import type { Evidence, PageLocation } from "../document/draft.ts";
import { applyEdits, type Edit } from "../document/edit/apply.ts";
import { renderDocument } from "../document/render.ts";
import type { SectionState } from "../document/state.ts";
import { distinctReasons, type Reason } from "../plan/stale/finding.ts";
import { type History, historyOf } from "../plan/stale/history.ts";
import type { Subject } from "../plan/stale/index.ts";
import type { SectionChange } from "../report.ts";
import type { Page, Run } from "../run.ts";

/** One page while it is being worked on, with the account of what has been done to it. */
export class PageEditor implements Subject {
  readonly page: Page;
  readonly run: Run;
  readonly codebase: Run["codebase"];
  readonly location: PageLocation;
  readonly covers: Page["covers"];
  readonly history: History;
  readonly original: string;
  readonly document: Document;
  readonly evidence: Evidence = { checked: 0, corrected: 0, removed: [] };
  /** The ids of the sections written anew in this run. */
  readonly rewritten = new Set<string>();
  readonly #personsTexts: string[];
  readonly #notes: { section: string; reason: Reason }[] = [];

  constructor(page: Page, run: Run) {
    this.page = page;
    this.run = run;
    this.codebase = run.codebase;
    this.location = { path: page.path, webUrl: run.webUrl, commit: run.codebase.commit };
    this.covers = (path) => page.covers(path);
    this.history = historyOf(run.codebase);
    this.original = run.existing.get(page.path) ?? "";
    this.document = readDocument(this.original);
    this.#personsTexts = this.document.blocks.filter(isPersons).map((block) => block.text);
  }

  get hasNotes(): boolean {
    return this.#notes.length > 0;
  }

  isNoted(sectionId: string): boolean {
    return this.#notes.some(({ section }) => section === this.nameOf(sectionId));
  }

  /** The state of a section written in this run. */
  freshState(id: string): SectionState {
    const writer = this.run.model ? "model" : "none";
    return { id, commit: this.codebase.commit, writer, steering: steeringDigest(this.run), removed: [] };
  }

  nameOf(sectionId: string): string {
    const section = findSection(this.document, sectionId);
    return section
      ? sectionName(section)
      : (this.page.sections.find(({ id }) => id === sectionId)?.title ?? "Introduction");
  }

  step(step: "model" | "verify"): void {
    this.run.progress({ kind: "step", step, page: this.page.isFront ? undefined : this.page.path });
  }

  apply(edits: readonly Edit[]): void {
    if (edits.length > 0) applyEdits(this.document, edits);
  }

  /** Records why a section changed. */
  note(sectionId: string, reasons: readonly Reason[]): void {
    this.#notes.push(...reasons.map((reason) => ({ section: this.nameOf(sectionId), reason })));
  }

  addEvidence({ checked, corrected, removed }: Evidence): void {
    this.evidence.checked += checked;
    this.evidence.corrected += corrected;
    this.evidence.removed.push(...removed);
  }

  changes(): Promise<SectionChange[]> {
    return this.explain(this.#notes);
  }

  /** A row per section, each reason once and with the commit behind it. */
  async explain(notes: readonly { section: string; reason: Reason }[]): Promise<SectionChange[]> {
    const rows = [...new Set(notes.map(({ section }) => section))].map(async (section) => {
      const reasons = distinctReasons(notes.filter((note) => note.section === section).map(({ reason }) => reason));
      const traced = reasons.map(async ({ text, cause }) => ({ text, commit: await this.#commitBehind(cause) }));
      return { page: this.page.path, section, reasons: await Promise.all(traced) };
    });
    return Promise.all(rows);
  }

  async #commitBehind(cause: Reason["cause"]): Promise<string | undefined> {
    if (!cause || !(await this.history(cause.since))) return undefined;
    return (await this.codebase.lastChange(cause.since, cause.path))?.sha;
  }

  /** The page's text. It is read back first, since an open fence or HTML block would swallow all that follows it. */
  render(): string {
    const text = renderDocument(this.document);
    if (text === this.original) return text;
    const isReadable = botSections(readDocument(text)).length === botSections(this.document).length;
    if (isReadable && this.#personsTexts.every((own) => text.includes(own))) return text;
    throw new WikiError("wiki-state", {
      problem: `${this.page.path} cannot be changed safely: text added to it would not be read as Markdown.`,
      advice: "Close any code fence or HTML comment that is left open in it. The page was left as it is.",
    });
  }
}

export function steeringDigest({ config }: Run): string {
  return digest(JSON.stringify([config.language, config.notes.trim().replace(/\s+/g, " ")]), 4);
}
