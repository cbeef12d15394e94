import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { mergePage } from "../../src/wiki/document/merge.ts";
import { recordedPlan } from "../../src/wiki/document/summary.ts";
import { estimateUpdate } from "../../src/wiki/estimate.ts";
import { planUpdate } from "../../src/wiki/plan/index.ts";
import { memoryCache, modelAt } from "../model/harness.ts";
import { type Claude, startClaude } from "../sandbox/claude/server.ts";
import { createRepository } from "../support/repository.ts";
import { applied, runOn, updateWiki } from "./fixture.ts";

const config = { depth: "deep" };
const FRONT = "docs/WIKI.md";
const page = (slug) => `docs/wiki/${slug}.md`;
const SHIPPING = page("building-testing-and-shipping");

function workspace(name, uses) {
  const imports = uses ? `import { ${uses}Start } from "../${uses}/index.js";\n` : "";
  return {
    [`packages/${name}/package.json`]: JSON.stringify({ name, description: `The ${name} package.`, main: "index.js" }),
    [`packages/${name}/index.js`]: `export function ${name}Start(port) {\n  return port;\n}\n${imports}`,
  };
}

const monorepo = () =>
  createRepository({
    "README.md": `# Shop\n\n${"A shop that sells small things to many people.\n\n".repeat(100)}`,
    "package.json": JSON.stringify({ workspaces: ["packages/*"], scripts: { test: "node --test" } }),
    ...workspace("api", "core"),
    ...workspace("core"),
    ...workspace("mail"),
  });

const topic = (title, ...paths) => ({
  title,
  purpose: `All about ${title}.`,
  weight: 2,
  sections: ["Basics", "Settings"],
  paths,
});
const planOf = (...pages) => JSON.stringify({ pages });
const PLAN = [
  topic("Serving", "packages/api", "packages/core"),
  topic("Mail", "packages/mail"),
  topic("Releases", "package.json"),
];
const planning = (...answers) =>
  claude.answer((request) => (request.system.startsWith("You plan") ? answers.shift() : draftFor(request)));
const withModel = async (options = {}) => ({ model: await modelAt(claude.url), ...options });
const REPLAN = { task: { kind: "regenerate", replan: true } };

/** Follows the shape that the prompt asks for, citing the last file it shows. */
function draftFor({ system, prompt }) {
  if (system.startsWith("You plan")) return planOf(...PLAN);
  const path = [...prompt.matchAll(/<file path="([^"]+)"/g)].at(-1)[1];
  const sections = prompt.match(/^## .*/gm).map((heading) => `${heading}\n\nThis begins [at the top](${path}#L1).`);
  return ["# Page", "It does one job.", ...sections].join("\n\n");
}

let claude: Claude;
beforeEach(async () => {
  claude = await startClaude();
  claude.answer(draftFor);
});
afterEach(() => claude.close());

async function refresh(repository, existing = new Map(), options = {}) {
  const result = await updateWiki(await runOn(repository, { config, existing, ...options }));
  return { wiki: applied(existing, result), touched: result.files.map(({ path }) => path), report: result.report };
}

it("writes linked pages, each from its own snapshot behind one cached prefix", async () => {
  const repository = monorepo();
  const { wiki, touched } = await refresh(repository, new Map(), { model: await modelAt(claude.url) });
  expect(touched).toEqual([FRONT, page("serving"), page("mail"), page("releases")]);
  expect(wiki.get(FRONT)).toMatch(/in reading order:\n\n- \[Serving\]\(wiki\/serving\.md\).*All about Serving/);
  expect(wiki.get(page("serving"))).toMatch(/\(\.\.\/WIKI\.md\).*\[Mail\]\(mail\.md\)/);
  expect(wiki.get(page("serving")).match(/^## .*/gm)).toEqual(["## Basics", "## Settings"]);
  const mail = claude.requests.find(({ prompt }) => prompt.includes("\n# Mail\n")).prompt;
  expect(mail).toContain("mailStart");
  expect(mail).not.toContain("apiStart");
  expect(claude.requests.filter(({ usage }) => usage.cache_read_input_tokens > 0)).toHaveLength(3);
  expect(await planUpdate(await runOn(repository, { config, existing: wiki }))).toMatchObject({
    stale: [],
    broken: [],
  });
});

it("lets every page cite the README that they share", async () => {
  claude.answer((request) => draftFor(request).replace(/\(packages\S+\)/g, "(README.md#L3)"));
  const { wiki, report } = await refresh(monorepo(), new Map(), await withModel());
  expect(wiki.get(page("mail"))).toContain("README.md?plain=1#L3");
  expect(report.evidence.removed).toEqual([]);
});

it("estimates before spending, and pays for no finished page twice", async () => {
  const repository = monorepo();
  const cache = memoryCache();
  const run = await runOn(repository, { config, model: await modelAt(claude.url) });
  const estimate = await estimateUpdate(await planUpdate(run), run);
  expect(estimate.pages.map(({ action }) => action)).toEqual(Array(5).fill("write"));
  expect(claude.requests).toEqual([]);

  claude.fault("refusal", { when: ({ prompt }) => prompt.includes("\n# Mail\n") });
  await expect(refresh(repository, new Map(), { model: await modelAt(claude.url, { cache }) })).rejects.toThrow(
    "refused",
  );
  const { touched } = await refresh(repository, new Map(), { model: await modelAt(claude.url, { cache }) });
  expect(touched).toHaveLength(4);
  expect(claude.requests).toHaveLength(6);
});

it("keeps a change to one file within its own page and the front page", async () => {
  const repository = monorepo();
  const { wiki } = await refresh(repository);
  repository.commit({
    "packages/mail/index.js": 'export function send(to) {\n  return to;\n}\nimport "../core/index.js";\n',
  });
  expect((await refresh(repository, wiki)).touched).toEqual([FRONT, page("mail")]);
});

it("doubts the pages that cite a changed line, whichever page its file belongs to", async () => {
  const repository = monorepo();
  const read = { tools: [{ name: "read_file", input: { path: "packages/mail/index.js" } }] };
  claude.answer((request) => {
    if (!request.prompt.includes("\n# Serving\n")) return draftFor(request);
    return request.toolResults.length === 0
      ? read
      : `${draftFor(request)}\n\nMail [keeps the port](packages/mail/index.js#L2).`;
  });
  const { wiki } = await refresh(repository, new Map(), await withModel());
  repository.commit({ "packages/mail/index.js": "export function mailStart(port) {\n  return port + 1;\n}\n" });
  const { stale } = await planUpdate(await runOn(repository, { config, existing: wiki }));
  expect(stale.map((section) => section.page)).toContain(page("serving"));
  expect(stale.map((section) => section.page)).not.toContain(page("releases"));
});

it("removes a removed package's page, unless a person wrote in it", async () => {
  const repository = monorepo();
  const { wiki } = await refresh(repository);
  wiki.set(page("mail"), `${wiki.get(page("mail"))}\nWe tried queues first.\n`);
  repository.commit({ "packages/api": null, "packages/mail": null, ...workspace("web") });
  const next = (await refresh(repository, wiki)).wiki;
  expect([...next.keys()].sort()).toEqual([FRONT, SHIPPING, page("core"), page("mail"), page("web")]);
  expect(next.get(page("mail"))).toContain("We tried queues first.");
  expect(next.get(FRONT)).not.toContain("wiki/api.md");
  expect((await refresh(repository, next)).touched).toEqual([]);
});

it("leaves deleted a page that a person deleted, and lists its code as uncovered", async () => {
  const repository = monorepo();
  const { wiki } = await refresh(repository);
  wiki.delete(page("mail"));
  const next = (await refresh(repository, wiki)).wiki;
  expect(next.get(FRONT)).toContain("No page of their own: `packages/mail`");
  expect((await refresh(repository, next, { task: { kind: "regenerate" } })).wiki.has(page("mail"))).toBe(false);
});

it("does not propose declined pages again", async () => {
  const repository = monorepo();
  const { wiki } = await refresh(repository, new Map(), { config: {} });
  const { fingerprints } = await planUpdate(await runOn(repository, { config, existing: wiki }));
  repository.commit({ "notes.txt": "Nothing of note.\n" });
  expect((await refresh(repository, wiki, { task: { kind: "update", declined: fingerprints } })).touched).toEqual([]);
});

it("regenerates one page by its name", async () => {
  const repository = monorepo();
  const { wiki } = await refresh(repository, new Map(), { model: await modelAt(claude.url) });
  claude.answer((request) => draftFor(request).replaceAll("begins", "starts"));
  const task = { kind: "regenerate", section: "Mail" };
  expect((await refresh(repository, wiki, { task, model: await modelAt(claude.url) })).touched).toEqual([page("mail")]);
});

it("offers depth only to a repository too large for one page", async () => {
  const repository = monorepo();
  const offer = async () => {
    const options = { config: { snapshot: { maxTotalBytes: 8192 } }, model: await modelAt(claude.url) };
    return (await refresh(repository, new Map(), options)).report.deepOffer;
  };
  expect(await offer()).toBeUndefined();
  repository.commit({ "packages/core/more.js": "export const more = compute(1, 2, 3);\n".repeat(2000) });
  expect((await offer()).usd).toBeGreaterThan(0);
});

describe("the model's plan", () => {
  it.each([
    ["a path that does not exist", [topic("Serving", "packages", "gone")], /match no readable file: \["gone"\]/],
    ["source without a page", [topic("Mail", "packages/mail")], /has no page: .*packages\/api/],
    ["a grab bag", [PLAN[0], topic("Miscellaneous", "packages/mail")], /is a grab bag/],
    ["too many pages", [..."abcd"].map((name) => topic(name, "packages")), /has 4 pages, and may have 3/],
  ])("is sent back for %s", async (_fault, pages, problem) => {
    planning(planOf(...pages), planOf(...PLAN));
    const { touched } = await refresh(monorepo(), new Map(), await withModel());
    expect(claude.requests[1].prompt).toMatch(problem);
    expect(touched).toEqual([FRONT, page("serving"), page("mail"), page("releases")]);
  });

  it("gives way to the folders when it cannot be used, and says so", async () => {
    planning("No.", "Still no.");
    const { touched, report } = await refresh(monorepo(), new Map(), await withModel());
    expect(touched).toEqual([FRONT, page("api"), page("core"), page("mail"), SHIPPING]);
    expect(report.openQuestions).toMatchObject([{ text: expect.stringContaining("/wiki replan") }]);
  });

  it("stays text, and inside the wiki's folder", async () => {
    const hostile = {
      ...topic('../../x" <img src=x> @team', "packages"),
      purpose: "See [this](https://example.com/x) <b>now</b>",
    };
    planning(planOf(hostile));
    const { wiki } = await refresh(monorepo(), new Map(), await withModel());
    expect([...wiki.keys()]).toEqual([FRONT, expect.stringMatching(/^docs\/wiki\/[\w-]+\.md$/)]);
    expect([...wiki.values()].join("\n")).not.toMatch(/(?<!\\)<(img|b)\b|example\.com\/x/);
  });

  it("follows a moved folder, and gains a page for a new package, with no new plan", async () => {
    const repository = monorepo();
    const { wiki } = await refresh(repository, new Map(), await withModel());
    repository.git("mv", "packages/mail", "packages/post");
    repository.commit(workspace("search"));
    const next = (await refresh(repository, wiki)).wiki;
    expect([...next.keys()]).toEqual([...wiki.keys(), page("search")]);
    expect(next.get(FRONT)).toMatch(/topic slug=mail .*paths=packages\/post/);
    expect((await refresh(repository, next)).touched).toEqual([]);
  });

  it("records a moved folder along with a verdict that moves the front page's commit", async () => {
    const repository = monorepo();
    planning(planOf(topic("Serving", "packages/api", "packages/core"), topic("Mail", "packages/mail/index.js")));
    const { wiki } = await refresh(repository, new Map(), await withModel());
    repository.git("mv", "packages/mail/index.js", "packages/mail/send.js");
    repository.commit({ "README.md": "# Shop\n\nA marketplace where traders list second-hand tools.\n" });
    claude.answer("still true");
    const next = (await refresh(repository, wiki, await withModel({ task: { kind: "update", recordsVerdicts: true } })))
      .wiki;
    expect(next.get(FRONT)).toMatch(/topic slug=mail .*paths=packages\/mail\/send\.js/);
    expect((await refresh(repository, next)).wiki.has(page("mail"))).toBe(true);
  });

  it("follows a renamed folder in a glob", async () => {
    const repository = monorepo();
    planning(planOf(PLAN[0], topic("Mail", "packages/mail/*.js")));
    const { wiki } = await refresh(repository, new Map(), await withModel());
    repository.git("mv", "packages/mail", "packages/post");
    repository.commit({});
    expect([...(await refresh(repository, wiki)).wiki.keys()]).toEqual([...wiki.keys()]);
  });

  it("is the default branch's alone where both sides of a merge planned", async () => {
    const repository = monorepo();
    const defaultBranch = (await refresh(repository)).wiki.get(FRONT);
    const pullRequest = (await refresh(repository, new Map(), await withModel())).wiki.get(FRONT);
    const merged = mergePage({ base: undefined, defaultBranch, pullRequest });
    expect(recordedPlan(merged).topics).toEqual(recordedPlan(defaultBranch).topics);
    expect(recordedPlan(merged).topics).not.toEqual(recordedPlan(pullRequest).topics);
    expect(recordedPlan(merged).topics).not.toEqual([]);
  });

  it("keeps a revision when its page gets other sections", async () => {
    const repository = monorepo();
    const { wiki } = await refresh(repository, new Map(), await withModel());
    const revising = claude.answer('<insert after="2">Letters go out at night.</insert>');
    const task = { kind: "revise", instruction: "In mail.md, say when letters go out" };
    const revised = (await refresh(repository, wiki, await withModel({ task }))).wiki;
    revising.remove();
    planning(planOf(PLAN[0], { ...PLAN[1], sections: ["Sending", "Limits"] }));
    const next = (await refresh(repository, revised, await withModel(REPLAN))).wiki;
    expect(next.get(page("mail"))).toContain("## Sending");
    expect(next.get(page("mail"))).toContain("Letters go out at night.");
    expect(next.get(page("mail"))).toContain("say when letters go out");
  });

  it("replaces existing pages only when asked, and keeps what people wrote", async () => {
    const repository = monorepo();
    const { wiki } = await refresh(repository);
    wiki.set(page("api"), `${wiki.get(page("api"))}\nWe tried sockets first.\n`);
    const same = await refresh(repository, wiki, await withModel({ task: { kind: "regenerate" } }));
    expect([...same.wiki.keys()]).toEqual([...wiki.keys()]);

    const next = (await refresh(repository, wiki, await withModel(REPLAN))).wiki;
    expect([...next.keys()].sort()).toEqual([FRONT, page("api"), page("mail"), page("releases"), page("serving")]);
    expect(next.get(page("api"))).toContain("We tried sockets first.");
    expect(next.get(FRONT)).toMatch(/Written by people: .*wiki\/api\.md/);
    expect((await refresh(repository, next)).touched).toEqual([]);
  });

  it("is not asked for when wiki.yml lists the pages", async () => {
    const listed = { config: { ...config, pages: [{ title: "Post", paths: ["packages/mail"] }] } };
    expect((await refresh(monorepo(), new Map(), await withModel(listed))).touched).toContain(page("post"));
    expect(claude.requests.filter(({ system }) => system.startsWith("You plan"))).toEqual([]);
    await expect(refresh(monorepo(), new Map(), { ...listed, ...REPLAN })).rejects.toThrow("Edit pages there");
  });
});

it.each([
  ["acme/shop", "shop"],
  ["acme/v2", "acme/v2"],
])("titles the front page of %s %s", async (name, title) => {
  const run = await runOn(monorepo(), { facts: { name } });
  expect((await planUpdate(run)).layout.front.title).toBe(title);
});
