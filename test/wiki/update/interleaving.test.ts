import fc from "fast-check";
import { expect, test } from "vitest";
import { isPersons } from "../../../src/wiki/document/blocks.ts";
import { readDocument } from "../../../src/wiki/document/document.ts";
import { mergePage } from "../../../src/wiki/document/merge.ts";
import { WEB_URL, Wiki } from "./harness.ts";
import { DRAFT, HTTP_TS, REWORDED, STORE_TS, URL_TS } from "./project.ts";

// Set these for a longer search.
const RUNS = Number(process.env.PROPERTY_RUNS ?? 8);
const SEED = Number(process.env.PROPERTY_SEED ?? 5);

const isBody = (line) => /^(- |\| \[|[A-Z])/.test(line);

/** Each edits the page's lines as a person would, knowing nothing of markers. `mark` is unique to the edit. */
const EDITS = {
  reword: (line, mark) => [line.replace(/( \|)?$/, ` ${mark}$1`)],
  add: (line, mark) =>
    line.startsWith("|")
      ? [line, `| ${mark} | x |`]
      : line.startsWith("- ")
        ? [line, `- ${mark}`]
        : [line, "", `My  *own* ${mark}`],
  addSection: (line, mark) => (/^[A-Z]/.test(line) ? [line, "", `## About ${mark}`, "", "```", mark, "```"] : [line]),
  remove: (line) => (line.includes("zz") ? [line] : []),
};

function editAsPerson(text, { edit, place }, mark) {
  const lines = text.split("\n");
  const candidates = [...lines.keys()].filter((index) => isBody(lines[index]) && !lines[index].includes("zz"));
  const index = candidates[place % candidates.length];
  return index === undefined ? text : lines.toSpliced(index, 1, ...EDITS[edit](lines[index], mark)).join("\n");
}

/** Code changes that leave every line where the drafts cite it. */
const CHANGES = [
  (n) => ({ "src/http.ts": HTTP_TS.replace("= 3", `= ${n + 4}`) }),
  (n) => ({ "src/url.ts": URL_TS.replace("address: string", `address: string, option${n} = 0`) }),
  (n) => ({
    "src/store.ts": `${STORE_TS.replace("(key, value)", `(key, value + ${n})`)}\nexport function extra${n}() {}\n`,
  }),
  (n) => ({ [`packages/p${n}/package.json`]: "{}", [`packages/p${n}/main.ts`]: `run(${n});\n` }),
];

/** A model that takes every liberty the format allows, on blocks that it was offered and on some that it was not. */
function meddler(choices) {
  return (prompt) => {
    const blocks = [...prompt.matchAll(/<block number="(\d+)">([\s\S]*?)<\/block>/g)];
    const verdicts = blocks.map(([, number, text], index) => {
      const reworded = text.startsWith("```") ? text : text.replace(/( \|)?$/, " Indeed.$1");
      const keep = `<keep block="${number}"/>`;
      if (/^\| Part|^Fetches|^A small/.test(text)) return keep;
      const options = [
        keep,
        keep,
        `<replace block="${number}">${reworded}</replace>`,
        `<delete block="${number}"/>`,
        `${keep}<insert after="${number}">Another remark, number ${index}.</insert>`,
      ];
      return options[choices[index % choices.length]];
    });
    return [...verdicts, '<delete block="99"/>'].join("\n");
  };
}

const personsEdit = fc.record({ edit: fc.constantFrom(...Object.keys(EDITS)), place: fc.nat(40) });
const step = fc.record({
  before: fc.array(personsEdit, { maxLength: 2 }),
  change: fc.nat(CHANGES.length - 1),
  task: fc.constantFrom("update", "update", "regenerate"),
  choices: fc.array(fc.nat(4), { minLength: 3, maxLength: 3 }),
  /** Made on the default branch and on the pull request while that is open. */
  meanwhile: fc.option(fc.tuple(personsEdit, personsEdit), { freq: 2 }),
});

// A marker's hashes can hold "zz" by chance.
const ownLines = (text) => text.split("\n").filter((line) => line.includes("zz") && !line.startsWith("[//]:"));

test("whatever people, code and the model do in turn, no person's text is lost, and running twice changes nothing", async () => {
  const story = async (webUrl, steps) => {
    const wiki = await Wiki.written({ webUrl });
    let marks = 0;
    const edit = (text, how) => editAsPerson(text, how, `zz${marks++}`);
    for (const [index, { before, change, task, choices, meanwhile }] of steps.entries()) {
      wiki.text = before.reduce(edit, wiki.text);
      const base = wiki.text;
      wiki.repository.commit(CHANGES[change](index));
      const draft = index % 2 === 0 ? REWORDED : DRAFT;
      const run = (answer) => (task === "update" ? wiki.update(answer) : wiki.regenerate(draft));

      await run(meddler(choices));
      expect(ownLines(wiki.text)).toEqual(ownLines(base));
      const owned = (text) =>
        readDocument(text)
          .blocks.filter(isPersons)
          .map(({ hash }) => hash);
      expect(owned(wiki.text)).toEqual(owned(base));
      expect((await run(undefined)).content).toBeUndefined();

      if (!meanwhile) continue;
      const [defaultBranch, pullRequest] = [edit(base, meanwhile[0]), edit(wiki.text, meanwhile[1])];
      wiki.text = mergePage({ base, defaultBranch, pullRequest });
      expect(ownLines(wiki.text).sort()).toEqual(
        [...new Set([...ownLines(defaultBranch), ...ownLines(pullRequest)])].sort(),
      );
    }
  };
  const stories = fc.asyncProperty(
    fc.constantFrom(WEB_URL, undefined),
    fc.array(step, { minLength: 3, maxLength: 5 }),
    story,
  );
  await fc.assert(stories, { seed: SEED, numRuns: RUNS, endOnFailure: true });
});
