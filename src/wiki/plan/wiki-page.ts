import type { Codebase } from "../../code/codebase.ts";
import { digest } from "../document/canonical.ts";
import { type Document, findSection, readDocument, sectionName } from "../document/document.ts";
import type { PageLocation } from "../document/draft.ts";
import { locatePage } from "../document/location.ts";
import type { SectionState } from "../document/state.ts";
import type { WikiAtCommit } from "../run.ts";
import type { Layout, PageSpec } from "./pages/layout.ts";
import { type History, historyOf } from "./stale/history.ts";

/** One page, parsed, beside the code that it describes. A page that does not exist yet is empty. */
export class WikiPage {
  readonly spec: PageSpec;
  readonly layout: Layout;
  readonly wiki: WikiAtCommit;
  readonly codebase: Codebase;
  readonly location: PageLocation;
  /** Every page of the wiki. They may be linked though they are not committed yet. */
  readonly wikiPaths: string[];
  readonly original: string;
  readonly document: Document;
  readonly history: History;

  /** Pass `parsed` to share another object's blocks, which findings refer to by identity. */
  constructor(spec: PageSpec, layout: Layout, wiki: WikiAtCommit, parsed?: WikiPage) {
    this.spec = spec;
    this.layout = layout;
    this.wiki = wiki;
    this.codebase = wiki.codebase;
    this.wikiPaths = [layout.front, ...layout.pages].map(({ path }) => path);
    this.original = wiki.existing.get(spec.path) ?? "";
    this.document = parsed?.document ?? readDocument(this.original);
    const given = { path: spec.path, webUrl: wiki.webUrl, commit: wiki.codebase.commit, site: layout.site };
    this.location = locatePage(given, this.document);
    this.history = parsed?.history ?? historyOf(wiki.codebase);
  }

  /** A digest of the settings that steer the model's prose. A section written under others is written again. */
  get steering(): string {
    const { language, notes } = this.wiki.config;
    return digest(JSON.stringify([language, notes.trim().replace(/\s+/g, " ")]), 4);
  }

  titleOf(sectionId: string): string {
    const section = findSection(this.document, sectionId);
    if (section) return sectionName(section);
    return this.spec.sections.find(({ id }) => id === sectionId)?.title ?? "Introduction";
  }

  /** A model's text depends on whatever it cites. Structural text only lists other pages' files, so it need not follow them. */
  watches({ writer }: SectionState, path: string): boolean {
    return writer === "model" || this.spec.covers(path);
  }
}
