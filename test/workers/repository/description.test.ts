import { afterEach, describe, expect, it, vi } from "vitest";
import { BRANCH } from "../../../src/github/branch.ts";
import { readState, stateMarker } from "../../../src/workers/repository/pull-request/state.ts";
import { claude, setUp, WIKI, withMergedWiki, withOpenWiki } from "./harness.ts";
import { limit, port, scriptedAnswer } from "./project.ts";

const DAY = 86_400_000;
const editRows = ({ body }) => body.split("\n").filter((line) => /^\| (?!Before|Section)/.test(line));
const sameLimit = (factor: number) => ({
  "src/store.js": `export function maxItems() {\n  return 50 * ${factor} / ${factor};\n}\n`,
});

afterEach(() => vi.useRealTimers());

describe("the description", () => {
  it("shows the default branch's words and the latest, with every cause, until an edit is undone", async () => {
    const app = await withMergedWiki();
    const { repository } = app;
    const first = repository.push(port(8080), { message: "Move to another port (#41)" });
    await app.run();
    const [pull] = repository.openPulls;
    app.loseDatabase();
    const second = repository.push({ ...port(9090), ...limit(99) });
    await app.run();

    const [portRow, limitRow] = editRows(pull);
    expect(portRow).toContain(
      "| The server listens on port <del>3000</del>, as defaultPort says. " +
        "| The server listens on port <b>9090</b>, as defaultPort says. | The code cited for `defaultPort`",
    );
    expect(portRow).toMatch(new RegExp(`${first}\\) in \\[#41\\]\\(\\S+/pull/41\\).*${second}`));
    expect(limitRow).toMatch(new RegExp(`<del>50</del>.*<b>99</b>.*${second}`));
    expect(limitRow).not.toContain(first);
    expect(pull.body).not.toMatch(/port (<\w+>)?8080|#L\d/);

    repository.push(port(3000));
    await app.run();
    expect(editRows(pull)).toEqual([limitRow]);
    expect(pull.body).not.toContain("defaultPort");
    expect(await app.run()).toMatchObject({ writes: [] });
  });

  it("gains the words on an earlier release's state, and shows a person's edit as theirs", async () => {
    const app = await withMergedWiki();
    const cause = app.repository.push(port(8080));
    await app.run();
    const [pull] = app.repository.openPulls;
    const { edits, relinked, ...released } = readState(pull.body);
    pull.body = stateMarker(released);
    app.repository.push({ [WIKI]: app.proposed().replace("is unclear", "is a secret") }, { branch: BRANCH });
    await app.run();
    expect(editRows(pull)).toEqual([
      expect.stringMatching(new RegExp(`<del>3000</del>.*<b>8080</b>.*${cause}`)),
      expect.stringMatching(/<del>unclear<\/del>.*<b>a secret<\/b>.*A person's edit/),
    ]);
  });

  it("of a first wiki shows what changed since its first draft", async () => {
    const app = await withOpenWiki();
    expect(editRows(app.pull)).toEqual([]);
    for (const number of [8080, 9090]) {
      app.repository.push(port(number));
      await app.run();
    }
    expect(editRows(app.pull)).toEqual([expect.stringMatching(/<del>3000<\/del>.*<b>9090<\/b>/)]);
    app.repository.push(port(3000));
    await app.run();
    expect(app.pull.body).not.toContain("first draft");
  });
});

it("proposes verdicts only with a real edit, and outdated links alone once in 30 days", async () => {
  const app = await withMergedWiki();
  const { repository } = app;
  const pushOnDay = (() => {
    const start = Date.now();
    return (day: number, files: object) => {
      vi.setSystemTime(start + day * DAY);
      const commit = repository.push(files);
      vi.useRealTimers();
      return commit;
    };
  })();

  pushOnDay(1, sameLimit(2));
  expect(await app.run()).toMatchObject({ outcome: "unchanged", modelCalls: 1 });
  const edited = pushOnDay(2, port(8080));
  expect(await app.run()).toMatchObject({ outcome: "published", modelCalls: 1 });
  expect(claude.requests.at(-1).prompt).not.toContain("50 * 2");
  expect(app.proposed()).toContain(`/blob/${edited}/src/store.js#L1-L3`);
  expect(editRows(repository.openPulls[0])).toHaveLength(1);
  expect(repository.openPulls[0].body).toContain("In 1 passage the words stay");
  repository.merge(repository.openPulls[0], "squash");
  app.loseDatabase();
  expect(await app.run()).toMatchObject({ outcome: "unchanged", modelCalls: 0 });

  pushOnDay(29, sameLimit(3));
  expect(await app.run()).toMatchObject({ outcome: "unchanged", modelCalls: 1 });
  const due = pushOnDay(40, { "NOTES.txt": "later" });
  expect(await app.run()).toMatchObject({ outcome: "published", modelCalls: 0 });
  const [links] = repository.openPulls;
  expect(app.proposed()).toContain(`/blob/${due}/src/store.js#L1-L3`);
  expect(editRows(links)).toEqual([expect.stringContaining("| Key Modules | Links showed outdated code")]);
  pushOnDay(41, { "NOTES.txt": "still open" });
  expect(await app.run()).toMatchObject({ outcome: "unchanged", modelCalls: 0 });
  repository.merge(links, "squash");

  pushOnDay(45, sameLimit(4));
  await app.run();
  pushOnDay(69, { "NOTES.txt": "too soon" });
  await app.run();
  expect(repository.openPulls).toEqual([]);
});

describe("what the model reads", () => {
  const READ = { text: "", tools: [{ name: "read_file", input: { path: "NOTES.txt" } }] };

  /** Reads one file, then answers only once GitHub shows that it did. */
  function readFirst(isShown: () => boolean, addition = "") {
    return claude.answer(async (request) => {
      if (request.toolResults.length === 0) return READ;
      await vi.waitUntil(isShown, { timeout: 30_000 });
      return scriptedAnswer(request) + addition;
    });
  }

  it("is shown in the check run and the reply to a question, and listed in the pull request", async () => {
    const app = setUp();
    const inCheck = () => app.checksOn()[0]?.output.summary.includes("Read last: `NOTES.txt`");
    const drafting = readFirst(inCheck, "\n<open-questions>\n- Does @octocat deploy it?\n</open-questions>\n");
    expect(await app.run()).toMatchObject({ outcome: "published" });
    drafting.remove();
    const [{ body }] = app.repository.openPulls;
    expect(app.checksOn()[0].output.summary).toMatch(/Reading the code \| [\d.]+ s/);
    expect(body).toMatch(/Open questions.*- Does @\u200Boctocat deploy it\?.*files read.*- `NOTES\.txt`/s);

    const asking = readFirst(() => app.replies()[0]?.body.startsWith("Reading the code (`NOTES.txt`)…"));
    await app.say("/wiki ask Where does it begin?");
    asking.remove();
    expect(app.replies()).toMatchObject([{ body: expect.stringMatching(/^It starts in/) }]);
  });
});
