import Slugger, { slug } from "github-slugger";
import type { Page } from "../../run.ts";

/** What a page is about, before anything is read or written for it. */
export interface PageSpec extends Pick<Page, "path" | "title" | "isFront" | "covers" | "sections"> {
  /** Undefined on the front page. */
  subject: string | undefined;
  /** The folders or globs that a subsystem's page stands for. */
  paths: string[];
}

export function sectionSpecs(titles: readonly string[]): Page["sections"] {
  const slugger = new Slugger();
  return titles.map((title) => ({ id: slugger.slug(slug(title) || "section"), title }));
}
