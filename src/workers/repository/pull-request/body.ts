import { BRANCH } from "../../../github/branch.ts";
import { fitParagraphs, MAX_TEXT_BYTES } from "../../../github/limits.ts";
import { dollars } from "../../../text.ts";
import { inertCode, inertText } from "../../../wiki/safety/text.ts";
import { collapsed, commitLink, counted, fileLink, listed, paragraphs, prose } from "../../wording.ts";
import { changesSection } from "./changes.ts";
import { placeMarkdown } from "./place.ts";
import { type OpenPoints, type PullRequestState, stateMarker, textAfterState } from "./state.ts";

/** However much others append to the body, the summary and the first rows keep this much room. */
const MIN_OWN_BYTES = 4000;

const COMMANDS_HINT =
  "To steer it, comment `/wiki revise <instruction>` here or on a line, `/wiki regenerate [section]`, " +
  "`/wiki ask <question>` or `/wiki help`. You can also commit to this branch: your words are kept.";

/** What others added below our part of `previousBody` is kept. */
export function renderBody(state: PullRequestState, webUrl: string, previousBody = ""): string {
  const opening = paragraphs(prose(state.summary), choiceSection(state, webUrl), sourceSection(state, webUrl));
  const closing = paragraphs(
    openPointsSection(state),
    questionsSection(state),
    evidenceSection(state),
    readingSection(state),
    costSection(state),
    ...(state.notices ?? []).map(prose),
    deepOfferSection(state),
    COMMANDS_HINT,
  );
  const marker = stateMarker(state);
  const room = MAX_TEXT_BYTES - marker.length - "\n\n\n\n".length;
  const theirs = fitParagraphs(textAfterState(previousBody), room - MIN_OWN_BYTES);
  const ownRoom = room - Buffer.byteLength(theirs);
  const changes = changesSection(state, webUrl, ownRoom - Buffer.byteLength(`${opening}\n\n\n\n${closing}`));
  return paragraphs(fitParagraphs(paragraphs(opening, changes, closing), ownRoom), marker, theirs);
}

function choiceSection({ isFirst, path }: PullRequestState, webUrl: string): string {
  const wiki = fileLink(webUrl, BRANCH, path);
  return isFirst
    ? `**Merging** adds ${wiki}, which later pull requests keep true as the code changes. ` +
        "**Closing** keeps the bot quiet until someone comments `/wiki update`."
    : `**Merging** updates ${wiki}. **Closing** means no: this is not proposed again until something else goes stale.`;
}

function sourceSection({ source, model }: PullRequestState, webUrl: string): string {
  const author = model === "none" ? "without a model" : `by ${code(model)}`;
  return `Written from ${commitLink(webUrl, source)} ${author}.`;
}

function costSection({ usage }: PullRequestState): string {
  if (usage.calls === 0) return "Cost: $0.00, with no tokens paid for.";
  const input = usage.inputTokens + usage.cacheReadTokens + usage.cacheWriteTokens;
  const tokens = `${counted(input, "token")} in, ${usage.outputTokens.toLocaleString("en-US")} out`;
  return `Cost: ${dollars(usage.usd)} (${counted(usage.calls, "model call")}, ${tokens}).`;
}

function deepOfferSection({ deepOffer }: PullRequestState): string {
  if (!deepOffer) return "";
  const estimate = deepOffer.usd > 0 ? `, estimated at ${dollars(deepOffer.usd)}` : "";
  return paragraphs(
    "**This repository is too large for one page.** For a page on each subsystem " +
      `(${counted(deepOffer.pages, "page")}${estimate}), add this line to \`.github/wiki.yml\`:`,
    "```yaml\ndepth: deep\n```",
  );
}

/** What was checked, in a line. */
export function evidenceHeadline({ checked, corrected, removed }: PullRequestState): string {
  const removedCount = removed.items.length + removed.omitted;
  return `${counted(checked, "reference")} checked, ${corrected} corrected, ${removedCount} removed`;
}

export function evidenceSection(state: PullRequestState): string {
  const sentences = [state.checked > 0 && `${evidenceHeadline(state)}.`, shareRead(state)];
  return paragraphs(sentences.filter(Boolean).join(" "), removedList(state));
}

export function openPointsSection({ path, pointedOut, leftStale }: OpenPoints): string {
  const broken = listed(
    pointedOut,
    ({ page, reference, reason }) => `- ${code(reference)} in ${code(page)}: ${prose(reason)}`,
  );
  const stale = listed(
    leftStale,
    ({ page = path, section, reason }) => `- ${placeMarkdown({ page, section }, path)}: ${prose(reason)}`,
  );
  return paragraphs(
    broken && "**Worth a look.** People's own text is never changed, so these are left for you:",
    broken,
    stale &&
      "**Still stale.** No verified edit could be made for these. Edit them, or try `/wiki regenerate <section>`:",
    stale,
  );
}

function questionsSection({ openQuestions, path }: PullRequestState): string {
  if (!openQuestions?.items.length) return "";
  const list = listed(openQuestions, ({ page, text }) => `- ${page === path ? "" : `${code(page)}: `}${prose(text)}`);
  return paragraphs(
    "**Open questions.** The page leaves these out. They are the model's, and were not verified:",
    list,
  );
}

function readingSection({ reading }: PullRequestState): string {
  if (!reading) return "";
  const { files, skipped } = reading;
  const read = listed(files, ({ path, mode, lines }) => {
    const part = lines === undefined ? "condensed" : lines === "" ? "outline" : `lines ${inertText(lines)}`;
    return `- ${code(path)}${mode === "condensed" ? ` (${part})` : ""}`;
  });
  const left = listed(skipped, ({ reason, count, paths }) => {
    const examples = paths.map(code).join(", ");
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
  const list = listed(removed, ({ text, reason }) => `- ${code(text)}: ${prose(reason)}`);
  return collapsed("Removed because it could not be verified", list);
}

function code(text: string): string {
  return inertCode(text, { inTable: false });
}
