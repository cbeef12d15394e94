import { slug } from "github-slugger";
import { CONFIG_PATHS } from "../../config/repository.ts";
import { WikiError } from "../../errors.ts";
import { type BotSection, botSections, findSection } from "../document/document.ts";
import { isTakenOver } from "../document/edit/rewrite.ts";
import { TOP } from "../document/state.ts";
import type { Task } from "../run.ts";
import type { StaleItem } from "./page-plan.ts";
import { fingerprint, type Reason } from "./stale/finding.ts";
import type { WikiPage } from "./wiki-page.ts";

/** The sections to write anew, and why. `TOP` stands for the title and summary. */
export type Rewrites = ReadonlyMap<string, Reason[]>;

const ON_REQUEST: Reason = { text: "Regenerated on request" };

export function hasNoBotText({ document }: WikiPage): boolean {
  return botSections(document).length === 0;
}

/** What is to be written whatever the state of the code: a first page, or a regeneration. */
export function requestedRewrites(page: WikiPage, task: Exclude<Task, { kind: "revise" }>): Rewrites | undefined {
  if (hasNoBotText(page))
    return withReason([TOP, ...page.spec.sections.map(({ id }) => id)], { text: "Written for the first time" });
  if (task.kind === "update") return undefined;
  return task.section === undefined ? allSections(page, ON_REQUEST) : namedSection(page, task.section);
}

/** All that the bot may write: not the sections that a person has deleted or taken over. */
export function allSections(page: WikiPage, reason: Reason): Rewrites {
  const standing = botSections(page.document).filter((section) => isConfigured(section, page) && !isTakenOver(section));
  return withReason([...standing.map(({ state }) => state.id), ...unwrittenSections(page)], reason);
}

/** A section that a person deleted comes back only when it is asked for by name. */
function namedSection(page: WikiPage, name: string): Rewrites {
  const names = (id: string, title: string): string[] => [id, slug(title), slug(page.titleOf(id))];
  const section = page.spec.sections.find(({ id, title }) => names(id, title).includes(slug(name.trim())));
  if (section) return withReason([section.id], ON_REQUEST);
  throw new WikiError("config", {
    problem: `${page.spec.path} has no generated section called "${name}".`,
    advice: `Name one of: ${page.spec.sections.map(({ id }) => page.titleOf(id)).join(", ")}.`,
  });
}

/** The sections that the settings have added, or that were written under other settings. */
export function settingsRewrites(page: WikiPage): StaleItem[] {
  const rewrites = new Map<string, Reason[]>();
  const since = findSection(page.document, TOP)?.state.commit;
  for (const id of unwrittenSections(page)) {
    rewrites.set(id, [{ text: "The section was added to the configuration", cause: configCause(page, since) }]);
  }
  for (const section of botSections(page.document)) {
    const { id, writer, steering, commit } = section.state;
    if (writer === "none" || steering === page.steering || !isConfigured(section, page) || isTakenOver(section))
      continue;
    rewrites.set(id, [
      { text: "The notes or the language changed in the configuration", cause: configCause(page, commit) },
    ]);
  }
  const { language, notes } = page.wiki.config;
  return [...rewrites].map(([sectionId, reasons]) => ({
    kind: "rewrite-section",
    sectionId,
    reasons,
    fingerprint: fingerprint("settings", sectionId, language, notes),
  }));
}

export function structuralSections(page: WikiPage): Rewrites {
  const sections = botSections(page.document).filter((section) => section.state.writer === "none");
  const ids = sections
    .filter((section) => isConfigured(section, page) && !isTakenOver(section))
    .map(({ state }) => state.id);
  return withReason(ids, { text: "It was written without a model, and there is one now" });
}

export function removedSections(page: WikiPage): StaleItem[] {
  const unconfigured = botSections(page.document).filter((section) => !isConfigured(section, page));
  return unconfigured.map(({ state }) => ({
    kind: "remove-section",
    sectionId: state.id,
    reasons: [{ text: "The section was removed from the configuration", cause: configCause(page, state.commit) }],
    fingerprint: fingerprint("withdrawn", state.id),
  }));
}

function configCause({ codebase }: WikiPage, since: string | undefined): Reason["cause"] {
  const path = CONFIG_PATHS.find((candidate) => codebase.files.has(candidate)) ?? CONFIG_PATHS[0];
  return since && path ? { since, path } : undefined;
}

/** With the page marker gone, a missing section cannot be told from a deleted one, so none is added. */
function unwrittenSections({ document, spec }: WikiPage): string[] {
  const written = findSection(document, TOP)?.state.page?.sections;
  const ids = spec.sections.map(({ id }) => id);
  return written ? ids.filter((id) => !written.includes(id) && !findSection(document, id)) : [];
}

function isConfigured({ state }: BotSection, { spec }: WikiPage): boolean {
  return state.id === TOP || spec.sections.some(({ id }) => id === state.id);
}

function withReason(ids: readonly string[], reason: Reason): Rewrites {
  return new Map(ids.map((id) => [id, [reason]]));
}
