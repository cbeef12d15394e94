import { slug } from "github-slugger";
import { CONFIG_PATHS } from "../../config/repository.ts";
import { WikiError } from "../../errors.ts";
import { type BotSection, botSections, findSection } from "../document/document.ts";
import { isTakenOver } from "../document/edit/rewrite.ts";
import { TOP } from "../document/state.ts";
import { type PageEditor, steeringDigest } from "../write/page-editor.ts";
import type { Rewrites } from "../write/sections.ts";
import type { Reason } from "./stale/finding.ts";

const ON_REQUEST: Reason = { text: "Regenerated on request" };

export function isUnwritten({ document }: PageEditor): boolean {
  return botSections(document).length === 0;
}

/** What is to be written whatever the state of the code: a first page, or a regeneration. */
export function askedRewrites(sheet: PageEditor): Rewrites | undefined {
  const {
    page,
    run: { task },
  } = sheet;
  if (task.kind === "revise") return undefined;
  if (isUnwritten(sheet))
    return withReason([TOP, ...page.sections.map(({ id }) => id)], { text: "Written for the first time" });
  if (task.kind === "update") return undefined;
  return task.section === undefined ? everything(sheet, ON_REQUEST) : namedSection(sheet, task.section);
}

/** All that the bot may write: not the sections that a person has deleted or taken over. */
export function everything(sheet: PageEditor, reason: Reason): Rewrites {
  const standing = botSections(sheet.document).filter(
    (section) => isConfigured(section, sheet) && !isTakenOver(section),
  );
  return withReason([...standing.map(({ state }) => state.id), ...unwrittenSections(sheet)], reason);
}

/** Naming a deleted section is the way to have it back. */
function namedSection(sheet: PageEditor, name: string): Rewrites {
  const names = (id: string, title: string): string[] => [id, slug(title), slug(sheet.nameOf(id))];
  const section = sheet.page.sections.find(({ id, title }) => names(id, title).includes(slug(name.trim())));
  if (section) return withReason([section.id], ON_REQUEST);
  throw new WikiError("config", {
    problem: `${sheet.page.path} has no generated section called "${name}".`,
    advice: `Name one of: ${sheet.page.sections.map(({ id }) => sheet.nameOf(id)).join(", ")}.`,
  });
}

/** The sections that the settings have added, or that were written under other settings. */
export function resteered(sheet: PageEditor): Rewrites {
  const rewrites = new Map<string, Reason[]>();
  const since = findSection(sheet.document, TOP)?.state.commit;
  for (const id of unwrittenSections(sheet)) {
    rewrites.set(id, [{ text: "The section was added to the configuration", cause: configCause(sheet, since) }]);
  }
  for (const section of botSections(sheet.document)) {
    const { id, writer, steering, commit } = section.state;
    if (
      writer === "none" ||
      steering === steeringDigest(sheet.run) ||
      !isConfigured(section, sheet) ||
      isTakenOver(section)
    )
      continue;
    rewrites.set(id, [
      { text: "The notes or the language changed in the configuration", cause: configCause(sheet, commit) },
    ]);
  }
  return rewrites;
}

export function structuralSections(sheet: PageEditor): Rewrites {
  const sections = botSections(sheet.document).filter((section) => section.state.writer === "none");
  const ids = sections
    .filter((section) => isConfigured(section, sheet) && !isTakenOver(section))
    .map(({ state }) => state.id);
  return withReason(ids, { text: "It was written without a model, and there is one now" });
}

export function unconfiguredSections(sheet: PageEditor): BotSection[] {
  return botSections(sheet.document).filter((section) => !isConfigured(section, sheet));
}

export function configCause({ codebase }: PageEditor, since: string | undefined): Reason["cause"] {
  const path = CONFIG_PATHS.find((candidate) => codebase.files.has(candidate)) ?? CONFIG_PATHS[0];
  return since && path ? { since, path } : undefined;
}

/** With the page marker gone, a missing section cannot be told from a deleted one, so none is added. */
function unwrittenSections({ document, page }: PageEditor): string[] {
  const written = findSection(document, TOP)?.state.page?.sections;
  const ids = page.sections.map(({ id }) => id);
  return written ? ids.filter((id) => !written.includes(id) && !findSection(document, id)) : [];
}

function isConfigured({ state }: BotSection, { page }: PageEditor): boolean {
  return state.id === TOP || page.sections.some(({ id }) => id === state.id);
}

function withReason(ids: readonly string[], reason: Reason): Rewrites {
  return new Map(ids.map((id) => [id, [reason]]));
}
