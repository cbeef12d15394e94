import { fitParagraphs, MAX_TEXT_BYTES } from "../../../../github/limits.ts";
import { BRANCH } from "../../../../github/names.ts";
import { dollars } from "../../../../text.ts";
import { inertCode, inertText } from "../../../../wiki/safety/text.ts";
import { commitLink, counted, fileLink, listed, paragraphs, prose } from "../../../wording.ts";
import { evidenceSection, openPointsSection, readingSection } from "./evidence.ts";
import { type PullRequestState, stateMarker, textAfterState } from "./state.ts";

/** However much others append to the body, the summary and the first rows keep this much room. */
const MIN_OWN_BYTES = 4000;

const COMMANDS =
  "To steer it, comment `/wiki revise <instruction>` here or on a line, `/wiki regenerate [section]`, " +
  "`/wiki ask <question>` or `/wiki help`. You can also commit to this branch: your words are kept.";

/** What others added below our part of `previousBody` is kept. */
export function renderBody(state: PullRequestState, webUrl: string, previousBody = ""): string {
  const own = paragraphs(
    prose(state.summary),
    choiceSection(state, webUrl),
    sourceSection(state, webUrl),
    changesSection(state, webUrl),
    openPointsSection(state),
    evidenceSection(state),
    readingSection(state),
    costSection(state),
    deepOfferSection(state),
    COMMANDS,
  );
  const marker = stateMarker(state);
  const room = MAX_TEXT_BYTES - marker.length - "\n\n\n\n".length;
  const theirs = fitParagraphs(textAfterState(previousBody), room - MIN_OWN_BYTES);
  return paragraphs(fitParagraphs(own, room - Buffer.byteLength(theirs)), marker, theirs);
}

function choiceSection({ isFirst, path }: PullRequestState, webUrl: string): string {
  const wiki = fileLink(webUrl, BRANCH, path);
  return isFirst
    ? `**Merging** adds ${wiki}, which later pull requests keep true as the code changes. ` +
        "**Closing** keeps the bot quiet until someone comments `/wiki update`."
    : `**Merging** updates ${wiki}. **Closing** means no: this is not proposed again until something else goes stale.`;
}

function sourceSection({ source, model }: PullRequestState, webUrl: string): string {
  const author = model === "none" ? "without a model" : `by ${inertCode(model)}`;
  return `Written from ${commitLink(webUrl, source)} ${author}.`;
}

function changesSection({ changes, path, isFirst }: PullRequestState, webUrl: string): string {
  if (changes.items.length === 0) return "";
  const rows = listed(changes, ({ page, section, reasons }) => {
    const name = page === path ? inertText(section) : `${inertCode(page)}: ${inertText(section)}`;
    const why = [...new Set(reasons.map(({ text }) => prose(text.replace(/\.$/, ""))))].join("; ");
    const commits = new Set(reasons.flatMap(({ commit }) => commit ?? []));
    return `| ${name} | ${why} | ${[...commits].map((sha) => commitLink(webUrl, sha)).join(" ")} |`;
  });
  return paragraphs(isFirst && "Changed since the first draft:", `| Section | Why | Commit |\n|---|---|---|\n${rows}`);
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
