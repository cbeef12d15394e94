import { posix } from "node:path";
import Slugger, { slug } from "github-slugger";
import type { Codebase } from "../../../code/codebase.ts";
import { pagesFolder } from "../../../config/wiki-paths.ts";
import { SHIPPING_SECTIONS, SUBSYSTEM_SECTIONS } from "../../../model/prompts/sections.ts";
import { hasPeoplesWords, readDocument } from "../../document/document.ts";
import { findSite, type Site } from "../../document/site.ts";
import { isBotPage, recordedChildren, recordedPlan } from "../../document/summary.ts";
import type { Topic } from "../../document/topic.ts";
import type { WikiAtCommit } from "../../run.ts";
import { subsystemsBySlug } from "./by-slug.ts";
import { configuredSubsystems } from "./configured.ts";
import { planSubsystems } from "./discover.ts";
import { SHIPPING_SLUG, type Subsystem, significantFiles, wholeParts } from "./subsystem.ts";
import { assignTopics, currentTopics } from "./topics.ts";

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
  /** What it is for, in a line for the front page's list. */
  purpose?: string | undefined;
  /** Its share of the reading: 1 to 3 for a deep page. */
  weight: number;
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
  /** The plan for the front page to record. Empty unless the pages come from one. */
  topics: Topic[];
  /** No plan is recorded yet, so `topics` were chosen without a model. A run that has one lets it choose. */
  isProvisional: boolean;
  /** Earlier pages that now hold only what people wrote. */
  keptPages: string[];
}

/** A page as `wiki.yml`, a plan or the folders give it. */
type PageSubject = Subsystem & Partial<Pick<Topic, "sections" | "weight">>;

const FRONT_WEIGHT = 5;

/** `planned` takes the place of the recorded plan. */
export async function layOut(wiki: WikiAtCommit, planned?: Topic[]): Promise<Layout> {
  const { config, existing, codebase } = wiki;
  const pathOf = (slug: string): string => `${pagesFolder(config.path)}${slug}.md`;
  const ours = [...existing].filter(([path, text]) => path !== config.path && isBotPage(text)).map(([path]) => path);
  const recorded = recordedChildren(existing.get(config.path) ?? "");
  const known = new Set([...recorded, ...ours.map((path) => posix.basename(path, ".md"))]);
  const {
    subsystems,
    topics = [],
    isProvisional = false,
  } = config.depth === "deep" ? await findSubjects(wiki, known, planned) : { subsystems: [] };

  const wasDeleted = ({ slug }: Subsystem): boolean => recorded.includes(slug) && !existing.has(pathOf(slug));
  const pages = subsystems.filter((subsystem) => !wasDeleted(subsystem)).map((kept) => specOf(kept, pathOf(kept.slug)));
  return {
    front: frontSpec(wiki),
    pages,
    children: subsystems.map(({ slug }) => slug),
    retired: ours.filter((path) => !pages.some((page) => page.path === path)),
    topics,
    isProvisional,
    keptPages: topics.length > 0 ? keptPages(wiki, pages) : [],
    uncovered: pages.length > 0 ? uncoveredParts(codebase, pages) : [],
    site: await findSite(codebase, config.path),
  };
}

async function findSubjects(
  { config, codebase, existing }: WikiAtCommit,
  knownSlugs: ReadonlySet<string>,
  planned: Topic[] | undefined,
): Promise<{ subsystems: PageSubject[]; topics?: Topic[]; isProvisional?: boolean }> {
  if (config.pages.length > 0)
    return { subsystems: withShipping(configuredSubsystems(config.pages, codebase), codebase) };
  const recorded = planned ? { topics: planned, commit: undefined } : recordedPlan(existing.get(config.path) ?? "");
  if (recorded.topics.length > 0) {
    const topics = await currentTopics(recorded.topics, recorded.commit, codebase);
    return { subsystems: subjectsOf(topics, codebase), topics };
  }
  // A wiki from before plans were recorded knows its pages only by their names.
  const named = knownSlugs.size > 0 ? await subsystemsBySlug(codebase, knownSlugs) : [];
  if (named.length > 0) return { subsystems: withShipping(named, codebase) };
  const topics = await topicsWithoutModel(codebase);
  return { subsystems: subjectsOf(topics, codebase), topics, isProvisional: true };
}

export async function topicsWithoutModel(codebase: Codebase): Promise<Topic[]> {
  const subsystems = withShipping(await planSubsystems(codebase), codebase);
  return subsystems.map(({ slug, title, paths }) => ({ slug, title, paths, sections: [], weight: 2 }));
}

function subjectsOf(topics: readonly Topic[], codebase: Codebase): PageSubject[] {
  const topicsOf = assignTopics(topics, codebase);
  return topics.map((topic) => {
    if (topic.paths.length === 0) return shippingSubsystem(codebase);
    return { ...topic, purpose: topic.purpose, covers: (path) => topicsOf(path).includes(topic) };
  });
}

function withShipping(subsystems: Subsystem[], codebase: Codebase): Subsystem[] {
  const shipping = shippingSubsystem(codebase);
  return [...codebase.files.keys()].some(shipping.covers) ? [...subsystems, shipping] : subsystems;
}

function keptPages({ config, existing }: WikiAtCommit, pages: readonly PageSpec[]): string[] {
  const isPlanned = (path: string): boolean => path === config.path || pages.some((page) => page.path === path);
  const isKept = (text: string): boolean => !isBotPage(text) || hasPeoplesWords(readDocument(text));
  return [...existing].flatMap(([path, text]) => (!isPlanned(path) && isKept(text) ? path : [])).sort();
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
    // A name such as `v2` means nothing without its owner.
    title: facts.name.replace(/^.*\/(?!v\d+$)/, ""),
    isFront: true,
    subject: undefined,
    paths: [],
    sections: sectionSpecs(config.sections),
    weight: FRONT_WEIGHT,
    covers: () => true,
  };
}

function specOf(
  { slug, title, paths, purpose, covers, sections = [], weight = 2 }: PageSubject,
  path: string,
): PageSpec {
  const usualSections = slug === SHIPPING_SLUG && paths.length === 0 ? SHIPPING_SECTIONS : SUBSYSTEM_SECTIONS;
  const where = paths.length > 0 && `the code in ${paths.slice(0, 20).join(", ")}`;
  return {
    path,
    title,
    isFront: false,
    subject: [purpose, where].filter(Boolean).join(": "),
    paths,
    sections: sectionSpecs(sections.length > 0 ? sections : usualSections),
    // Only a model's plan has sections, and only its purposes are written for the list.
    purpose: sections.length > 0 ? purpose : undefined,
    weight,
    covers,
  };
}

function uncoveredParts(codebase: Codebase, pages: readonly PageSpec[]): string[] {
  const sources = significantFiles(codebase);
  const covered = new Set(sources.map(({ path }) => path).filter((path) => pages.some((page) => page.covers(path))));
  return wholeParts(
    sources.filter(({ path }) => !covered.has(path)),
    covered,
  );
}
