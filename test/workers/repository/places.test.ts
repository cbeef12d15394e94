import { expect, it } from "vitest";
import { describeResult } from "../../../src/cli/describe.ts";
import { NO_USAGE } from "../../../src/model/model.ts";
import { staleList } from "../../../src/workers/command/status.ts";
import { publishedOutcome, unchangedOutcome } from "../../../src/workers/repository/outcome.ts";
import { renderBody } from "../../../src/workers/repository/pull-request/body.ts";
import { commitMessage } from "../../../src/workers/repository/pull-request/commit-message.ts";
import { withEdits } from "../../../src/workers/repository/pull-request/edits.ts";
import { emptyState } from "../../../src/workers/repository/pull-request/next-state.ts";
import { withReport } from "../../../src/workers/repository/pull-request/report.ts";

const [path, HTTP, STORE] = ["docs/WIKI.md", "docs/wiki/http.md", "docs/wiki/store.md"];
const webUrl = "https://github.test/acme/tool";
const source = "a".repeat(40);
const task = { kind: "update" };
const start = emptyState({ path, isFirst: false, source });
const change = (page: string, section: string) => ({ page, section, reasons: [{ text: "why" }] });
const changes = [change(path, "Purpose"), change(HTTP, "Purpose"), change(STORE, STORE)];
const bodyAfter = (...reports: object[]) => renderBody(reports.reduce(withReport, start), webUrl);

function report(fields: object) {
  const lists = { changes: [], pointedOut: [], leftStale: [], openQuestions: [], notices: [] };
  const evidence = { checked: 0, corrected: 0, removed: [] };
  return {
    outcome: "updated",
    commit: source,
    model: "m",
    summary: "",
    evidence,
    usage: NO_USAGE,
    ...lists,
    ...fields,
  };
}

it("names a deep page with its section, and a whole page once", () => {
  const deep = report({ changes, leftStale: changes });
  expect(bodyAfter(deep)).toContain(`- Purpose: why\n- \`${HTTP}\`, Purpose: why\n- \`${STORE}\`: why`);
  expect(bodyAfter(deep)).toContain(`| \`${STORE}\` | why |`);
  expect(commitMessage("", { source, model: "m", path, changes })).toContain(
    "- Purpose: why\n- http.md, Purpose: why\n- store.md: why",
  );
  expect(
    publishedOutcome({ number: 1, action: "opened", warnings: [] }, { webUrl, path, task, report: deep }),
  ).toMatchObject({ markdown: expect.stringContaining(`Changed: Purpose; \`${HTTP}\`, Purpose; \`${STORE}\`.`) });
  expect(describeResult({ files: [], report: deep }, path)).toEqual([
    "  Purpose: why",
    `  ${HTTP}, Purpose: why`,
    `  ${STORE}: why`,
    "Still stale, in Purpose: why",
    `Still stale, in ${HTTP}, Purpose: why`,
    `Still stale, in ${STORE}: why`,
  ]);
});

it("gives each reason once for each page in the status", () => {
  const dead = (page: string, reference: string, reason = "a.js is gone") => ({ page, reference, reason });
  const stale = [{ page: path, section: "Overview", reasons: ["a.js is gone"] }];
  const broken = [dead(path, "a.js"), dead(HTTP, "a.js#L1"), dead(HTTP, "a.js#L2"), dead(path, "b", "no b")];
  expect(staleList({ stale, broken }, path).split("\n")).toEqual([
    "- Overview: a.js is gone",
    `- \`a.js#L1\` in \`${HTTP}\`: a.js is gone`,
    "- `b`: no b",
  ]);
});

it("shows the notices of a run that called no model, and keeps the model's", () => {
  const free = report({ notices: ["A page was left behind."] });
  const paid = report({ notices: ["A successor wrote it."], usage: { ...NO_USAGE, calls: 1 } });
  expect(bodyAfter(paid, free, free)).toContain(".\n\nA successor wrote it.\n\nA page was left behind.\n\nTo steer");
  expect(unchangedOutcome({ task, path, report: free }).markdown).toContain("A page was left behind.");
});

it("quotes a removed table row without backslashes", () => {
  const evidence = { checked: 1, corrected: 0, removed: [{ text: "| a | b |", reason: "why" }] };
  expect(bodyAfter(report({ evidence }))).toContain("- `| a | b |`: why");
});

it("goes on counting the edits to a first draft that did not fit", () => {
  const wiki = new Map([[path, "## Overview\n\nText."]]);
  const first = { ...start, isFirst: true, edits: { items: [], omitted: 3 } };
  expect(withEdits(first, { from: wiki, to: wiki }).edits.omitted).toBe(3);
});
