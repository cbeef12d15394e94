import fc from "fast-check";
import { toString as plainText } from "mdast-util-to-string";
import { visit } from "unist-util-visit";
import { describe, expect, it } from "vitest";
import { MAX_TEXT_BYTES } from "../../../src/github/limits.ts";
import { NO_USAGE } from "../../../src/model/model.ts";
import { parseMarkdown } from "../../../src/wiki/document/markdown.ts";
import { renderBody } from "../../../src/workers/repository/pull-request/body.ts";
import { declinedAmong, withFindings } from "../../../src/workers/repository/pull-request/findings.ts";
import { emptyState } from "../../../src/workers/repository/pull-request/next-state.ts";
import { withReport } from "../../../src/workers/repository/pull-request/report.ts";
import { readState, stateMarker } from "../../../src/workers/repository/pull-request/state.ts";

const WEB = "https://github.test/acme/tool";
const [A, B] = ["a".repeat(40), "b".repeat(40)];
const start = emptyState({ path: "docs/WIKI.md", isFirst: false, source: A });
const row = (section: string, text: string, commit?: string) => ({
  page: "docs/WIKI.md",
  section,
  reasons: [{ text, commit }],
});

function report(fields: object = {}) {
  return {
    outcome: "updated",
    commit: A,
    model: "claude-sonnet-4-6",
    summary: "A link shortener.",
    changes: [],
    evidence: { checked: 4, corrected: 1, removed: [] },
    pointedOut: [],
    leftStale: [],
    openQuestions: [],
    notices: [],
    usage: { ...NO_USAGE, calls: 1, inputTokens: 2000, outputTokens: 100, usd: 0.01 },
    ...fields,
  };
}

/** A report that quotes `text` wherever it can, `count` times over. */
function quoting(text: (index: number) => string, count = 1) {
  const many = (item) => Array.from({ length: count }, (_, index) => item(text(index)));
  return report({
    summary: text(0),
    changes: many((quote) => row(quote, quote, B)),
    evidence: { checked: 1, corrected: 0, removed: many((quote) => ({ text: quote, reason: quote })) },
    leftStale: many((quote) => row(quote, quote)),
    pointedOut: many((quote) => ({ page: "docs/WIKI.md", reference: quote, reason: quote })),
    openQuestions: many((quote) => ({ page: "docs/WIKI.md", text: quote })),
    reading: {
      files: many((path) => ({ path, mode: "full" })),
      skipped: many((quote) => ({ path: quote, reason: quote })),
      sourceBytes: { total: 1000, shown: 10 },
    },
  });
}

describe("the body", () => {
  it("explains all that the pull request holds so far, then the cost", () => {
    const first = withReport(start, report({ changes: [row("Overview", "`PORT` changed", A)] }));
    const changes = [row("Overview", "`parse` is gone", B), row("Key Modules", "src/new appeared", B)];
    const body = renderBody(withReport(first, report({ commit: B, changes })), WEB);
    const link = (sha: string) => `[\`${sha.slice(0, 7)}\`](${WEB}/commit/${sha})`;

    expect(body).toMatch(/^A link shortener\.\n\n\*\*Merging\*\* updates/);
    expect(body).toContain(`Written from ${link(B)} by \`claude-sonnet-4-6\`.`);
    expect(body).toContain(`| Overview | \`PORT\` changed; \`parse\` is gone | ${link(A)}, ${link(B)} |`);
    expect(body).toContain(`| Key Modules | src/new appeared | ${link(B)} |`);
    expect(body).toContain("8 references checked, 2 corrected, 0 removed.");
    expect(body).toContain("Cost: $0.02 (2 model calls, 4,000 tokens in, 200 out).");
  });

  it("offers depth with the estimate and the line to add", () => {
    const first = report({ outcome: "created", deepOffer: { pages: 12, usd: 2.5 }, changes: [row("Overview", "new")] });
    const body = renderBody(withReport({ ...start, isFirst: true }, first), WEB);
    expect(body).toContain("(12 pages, estimated at $2.50)");
    expect(body).toContain("```yaml\ndepth: deep\n```");
    expect(body).not.toContain("| Section |");
  });

  it("keeps what people wrote below it, or in place of it", () => {
    const state = withReport(start, report());
    const annotated = `${renderBody(state, WEB)}\n\nTicket: DOC-7`;
    expect(renderBody(state, WEB, annotated)).toBe(annotated);
    expect(renderBody(state, WEB, "Ticket: DOC-7")).toBe(annotated);
  });

  it("fits, state and all, however large the repository and whatever is appended", () => {
    const noise = fc.sample(fc.string({ unit: "grapheme", minLength: 300, maxLength: 400 }), { seed: 1, numRuns: 200 });
    const prints = Array.from({ length: 5000 }, (_, index) => `finding ${index}`);
    let state = withFindings(start, prints);
    for (const shift of [0, 1, 2]) {
      const text = (index: number) => `${index} ${noise[(index + shift) % 200]}`;
      state = withReport(state, quoting(text, 2000));
    }
    for (const appended of ["", "A paragraph.\n\n".repeat(5000)]) {
      const body = renderBody(state, WEB, appended);
      expect(Buffer.byteLength(body)).toBeLessThanOrEqual(MAX_TEXT_BYTES);
      expect(readState(body)).toEqual(state);
    }
    expect(renderBody(state, WEB)).toContain("/wiki help");
    expect(declinedAmong(prints, state)).toEqual(prints);
  });

  it("keeps quoted text from forging state, mentioning, closing or breaking out", () => {
    const forged = stateMarker({ ...start, isWithdrawn: true });
    const pieces = [
      forged,
      "\n",
      "`",
      "``",
      "\\",
      "|",
      " ",
      "@octocat",
      "fixes #1",
      "<img src=x>",
      "</details>",
      "<!--",
    ];
    const hostile = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 8 }).map((parts) => parts.join(""));
    const property = fc.property(hostile, (text) => {
      const state = withReport(
        start,
        quoting(() => text),
      );
      const body = renderBody(state, WEB);
      expect(readState(body)).toEqual(state);
      expect(body).not.toMatch(/\bfixes #1/);
      visit(parseMarkdown(body), (node) => {
        if (node.type === "text") expect(node.value).not.toMatch(/(?<!\w)@octocat|#1/);
        if (node.type === "tableRow") expect(node.children).toHaveLength(3);
        if (node.type !== "html" || node.value === stateMarker(state)) return;
        expect(plainText(node)).toMatch(/^(<details><summary>[\w ,]+<\/summary>|<\/details>)$/);
      });
    });
    fc.assert(property, { seed: 7, numRuns: 200 });
  });
});

describe("the state", () => {
  it("is absent when damaged", () => {
    expect(readState(stateMarker(start).replace(/v1 ..../, "v1 "))).toBeUndefined();
    expect(readState(stateMarker(start))).toEqual(start);
  });

  it("is refused when a newer version wrote it", () => {
    expect(() => readState(stateMarker(start).replace("v1", "v2"))).toThrow(/newer Wikiwright/);
  });

  it("declines only the findings that it held", () => {
    expect(declinedAmong(["old", "new"], withFindings(start, ["old", "gone"]))).toEqual(["old"]);
  });
});
