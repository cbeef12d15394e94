import { posix } from "node:path";
import Slugger, { slug } from "github-slugger";
import type { Codebase } from "../../../code/codebase.ts";
import { pagesFolder } from "../../../config/wiki-paths.ts";
import { SHIPPING_SECTIONS, SUBSYSTEM_SECTIONS } from "../../../model/prompts/sections.ts";
import { findSite, type Site } from "../../document/site.ts";
import { isBotPage, recordedChildren } from "../../document/summary.ts";
import type { WikiAtCommit } from "../../run.ts";
import { configuredSubsystems } from "./configured.ts";
import { discoverSubsystems } from "./discover.ts";
import { isSource, SHIPPING_SLUG, type Subsystem, wholeParts } from "./subsystem.ts";

/** What a page is about, before anything is read or written for it. */
export interface PageSpec {
  path: string;
  title: string;
  isFront: boolean;
  /** Undefined on the front page. */
  subject: string | undefined;
  /** The folders or globs that a subsystem's page stands for. */
  paths: string[];
  sections: { id: string; title: string }[];
  /** Whether a change to this file concerns the page even where no block cites it. */
  covers(path: string): boolean;
}

/** Which pages the wiki should have at this commit. */
export interface Layout {
  front: PageSpec;
  pages: PageSpec[];
  /** The slugs for the front page to remember: those of `pages`, and of pages that a person deleted. */
  children: string[];
  /** Paths of our pages whose subject is gone. */
  retired: string[];
  /** Source that no page is about. */
  uncovered: string[];
  site: Site | undefined;
}

export async function layOut(wiki: WikiAtCommit): Promise<Layout> {
  const { config, existing, codebase } = wiki;
  const pathOf = (slug: string): string => `${pagesFolder(config.path)}${slug}.md`;
  const ours = [...existing].filter(([path, text]) => path !== config.path && isBotPage(text)).map(([path]) => path);
  const recorded = recordedChildren(existing.get(config.path) ?? "");
  const known = new Set([...recorded, ...ours.map((path) => posix.basename(path, ".md"))]);
  const subsystems = config.depth === "deep" ? await findSubsystems(wiki, known) : [];

  const wasDeleted = ({ slug }: Subsystem): boolean => recorded.includes(slug) && !existing.has(pathOf(slug));
  const pages = subsystems.filter((subsystem) => !wasDeleted(subsystem)).map((kept) => specOf(kept, pathOf(kept.slug)));
  return {
    front: frontSpec(wiki),
    pages,
    children: subsystems.map(({ slug }) => slug),
    retired: ours.filter((path) => !pages.some((page) => page.path === path)),
    uncovered: pages.length > 0 ? uncoveredParts(codebase, pages) : [],
    site: await findSite(codebase, config.path),
  };
}

async function findSubsystems({ config, codebase }: WikiAtCommit, known: ReadonlySet<string>): Promise<Subsystem[]> {
  const parts =
    config.pages.length > 0 ? configuredSubsystems(config.pages, codebase) : await discoverSubsystems(codebase, known);
  const shipping = shippingSubsystem(codebase);
  return [...codebase.files.keys()].some(shipping.covers) ? [...parts, shipping] : parts;
}

function shippingSubsystem(codebase: Codebase): Subsystem {
  return {
    slug: SHIPPING_SLUG,
    title: "Building, testing and shipping",
    paths: [],
    purpose: "how the project is built, tested and shipped",
    covers(path) {
      const file = codebase.files.get(path);
      if (!file || file.excluded) return false;
      const isGuide = file.role === "doc" && /(^|\/)(contributing|releas|develop|hacking|building)[^/]*$/i.test(path);
      return isGuide || file.role === "build" || (file.role === "manifest" && !path.includes("/"));
    },
  };
}

function sectionSpecs(titles: readonly string[]): PageSpec["sections"] {
  const slugger = new Slugger();
  return titles.map((title) => ({ id: slugger.slug(slug(title) || "section"), title }));
}

function frontSpec({ config, facts }: WikiAtCommit): PageSpec {
  return {
    path: config.path,
    title: facts.name.split("/").at(-1) ?? facts.name,
    isFront: true,
    subject: undefined,
    paths: [],
    sections: sectionSpecs(config.sections),
    covers: () => true,
  };
}

function specOf({ slug, title, paths, purpose, covers }: Subsystem, path: string): PageSpec {
  const where = paths.length > 0 && `the code in ${paths.slice(0, 20).join(", ")}`;
  return {
    path,
    title,
    isFront: false,
    subject: [purpose, where].filter(Boolean).join(": "),
    paths,
    sections: sectionSpecs(slug === SHIPPING_SLUG ? SHIPPING_SECTIONS : SUBSYSTEM_SECTIONS),
    covers,
  };
}

function uncoveredParts(codebase: Codebase, pages: readonly PageSpec[]): string[] {
  const sources = [...codebase.files.values()].filter(isSource);
  const covered = new Set(sources.map(({ path }) => path).filter((path) => pages.some((page) => page.covers(path))));
  return wholeParts(
    sources.filter(({ path }) => !covered.has(path)),
    covered,
  );
}
