import { inertCode } from "../../../../wiki/safety/text.ts";
import { collapsed, counted, listed, paragraphs, prose } from "../../../wording.ts";
import type { OpenPoints, PullRequestState } from "./state.ts";

/** What was checked, in a line. */
export function evidenceHeadline({ checked, corrected, removed }: PullRequestState): string {
  const removedCount = removed.items.length + removed.omitted;
  return `${counted(checked, "reference")} checked, ${corrected} corrected, ${removedCount} removed`;
}

export function evidenceSection(state: PullRequestState): string {
  const sentences = [state.checked > 0 && `${evidenceHeadline(state)}.`, shareRead(state)];
  return paragraphs(sentences.filter(Boolean).join(" "), removedList(state));
}

export function openPointsSection({ pointedOut, leftStale }: OpenPoints): string {
  const broken = listed(
    pointedOut,
    ({ page, reference, reason }) => `- ${inertCode(reference)} in ${inertCode(page)}: ${prose(reason)}`,
  );
  const stale = listed(leftStale, ({ section, reason }) => `- ${prose(section)}: ${prose(reason)}`);
  return paragraphs(
    broken && "**Worth a look.** People's own text is never changed, so these are left for you:",
    broken,
    stale &&
      "**Still stale.** No verified edit could be made for these. Edit them, or try `/wiki regenerate <section>`:",
    stale,
  );
}

export function readingSection({ reading }: PullRequestState): string {
  if (!reading) return "";
  const { files, skipped } = reading;
  const read = listed(files, ({ path, mode }) => `- ${inertCode(path)}${mode === "condensed" ? " (condensed)" : ""}`);
  const left = listed(skipped, ({ reason, count, paths }) => {
    const examples = paths.map((path) => inertCode(path)).join(", ");
    const rest = count > paths.length ? ` and ${(count - paths.length).toLocaleString("en-US")} more` : "";
    return `- ${prose(reason)}: ${examples}${rest}`;
  });
  const skippedCount = skipped.items.reduce((sum, group) => sum + group.count, 0);
  const label = `${counted(files.items.length + files.omitted, "file")} read, ${skippedCount.toLocaleString("en-US")} skipped`;
  return collapsed(label, paragraphs("Read:", read, left && "Skipped:", left));
}

function shareRead({ reading }: PullRequestState): string {
  if (!reading || reading.sourceBytes.total === 0) return "";
  const { shown, total } = reading.sourceBytes;
  const percent = Math.min(100, Math.floor((100 * shown) / total));
  return `${percent === 0 ? "Under 1" : percent}% of the source was read.`;
}

function removedList({ removed }: PullRequestState): string {
  if (removed.items.length === 0) return "";
  const list = listed(removed, ({ text, reason }) => `- ${inertCode(text)}: ${prose(reason)}`);
  return collapsed("Removed because it could not be verified", list);
}
