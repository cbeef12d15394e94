import { dollars } from "../../../text.ts";
import type { Report } from "../../../wiki/report.ts";
import type { Task } from "../../../wiki/run.ts";
import { counted, paragraphs, prose, pullLink } from "../../wording.ts";
import { DECLINED, type RunOutcome, UP_TO_DATE } from "../outcome.ts";
import { openPointsOf } from "./body/accumulate.ts";
import { openPointsSection } from "./body/evidence.ts";
import type { Publication } from "./publish.ts";

const MAX_NAMED_SECTIONS = 8;
const NO_CHANGE = "That led to no change in the wiki.";

export function unchangedEnding(task: Task, report: Report | undefined): RunOutcome {
  // With no pull request to say it in, the check run is where people learn what is left for them.
  const openPoints = report && openPointsSection(openPointsOf(report));
  if (report?.leftStale.length) {
    const title = "Part of the wiki is stale";
    return { outcome: "unchanged", title, detail: `${title}.`, markdown: paragraphs(openPoints), needsAttention: true };
  }
  if (task.kind === "update" && task.declined?.length) return DECLINED;
  if (task.kind === "update") return { ...UP_TO_DATE, markdown: paragraphs(UP_TO_DATE.markdown, openPoints) };
  return { ...UP_TO_DATE, detail: NO_CHANGE, markdown: paragraphs(NO_CHANGE, removedNote(report)) };
}

export function withdrawnEnding(number: number, webUrl: string): RunOutcome {
  const tell = (pull: string): string => `Withdrew ${pull}: nothing is left to propose.`;
  return {
    ...UP_TO_DATE,
    outcome: "closed",
    detail: tell(`pull request ${number}`),
    markdown: tell(pullLink(webUrl, number)),
  };
}

export function publishedEnding(
  { number, action, warnings }: Publication,
  { webUrl, task, report }: { webUrl: string; task: Task; report: Report },
): RunOutcome {
  const tell = (pull: string): string => {
    if (action === "kept")
      return `${task.kind === "update" ? "Nothing new" : "That led to no change"}: ${pull} stands.`;
    return `${action === "opened" ? "Opened" : "Updated"} ${pull}.`;
  };
  const lead = [tell(pullLink(webUrl, number)), changedNote(report), costNote(report)].filter(Boolean).join(" ");
  return {
    outcome: action === "kept" ? "unchanged" : "published",
    title: `Pull request ${number} is ready for review`,
    detail: tell(`pull request ${number}`),
    markdown: paragraphs(lead, removedNote(report), ...warnings.map(prose)),
  };
}

function changedNote(report: Report): string {
  if (report.outcome !== "updated" || report.changes.length === 0) return "";
  const sections = [...new Set(report.changes.map(({ section }) => prose(section)))];
  return `Changed: ${sections.length > MAX_NAMED_SECTIONS ? counted(sections.length, "section") : sections.join(", ")}.`;
}

function costNote(report: Report): string {
  return report.usage.calls > 0 ? `Cost: ${dollars(report.usage.usd)}.` : "";
}

function removedNote(report: Report | undefined): string {
  const removed = report?.evidence.removed ?? [];
  if (!removed[0]) return "";
  return `Left out ${counted(removed.length, "passage")} that the code does not bear out (${prose(removed[0].reason)}).`;
}
