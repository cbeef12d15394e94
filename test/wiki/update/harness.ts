import { diffLines } from "diff";
import { openCodebase } from "../../../src/code/open-codebase.ts";
import { repositoryConfigSchema } from "../../../src/config/repository.ts";
import { NO_USAGE } from "../../../src/model/model.ts";
import { actionOf } from "../../../src/wiki/estimate.ts";
import { summarisePage } from "../../../src/wiki/plan/index.ts";
import { planPage } from "../../../src/wiki/plan/page-plan.ts";
import { layOut } from "../../../src/wiki/plan/pages/layout.ts";
import { WikiPage } from "../../../src/wiki/plan/wiki-page.ts";
import { choosePageWork } from "../../../src/wiki/plan/work.ts";
import { verifyDraft } from "../../../src/wiki/verify/index.ts";
import { updatePage } from "../../../src/wiki/write/update-page.ts";
import { memoryCache } from "../../model/harness.ts";
import { temporaryFolder } from "../../support/repository.ts";
import { createHistory } from "./history.ts";
import { DRAFT, FILES } from "./project.ts";

export const PATH = "docs/WIKI.md";
export const WEB_URL = "https://github.com/example/fetcher";

const firstPages = new Map();
const cacheDir = temporaryFolder();
const shared = createHistory(FILES);

async function codebaseOf({ open, head }, config) {
  return openCodebase({ repository: await open(), commit: head(), config, cacheDir });
}

/** A repository with one wiki page, and a model that says what each test tells it to. */
export class Wiki {
  repository;
  text: string | undefined;
  /** What the page writer answers with. */
  draft = DRAFT;
  config = {};
  /** Overrides for the page's spec, and for the layout around it. */
  page = {};
  layout = {};
  webUrl: string | undefined = WEB_URL;
  modelName: string | undefined = "test-model";
  cache = memoryCache();
  /** The requests for edits and drafts that the latest run made. */
  requests = [];
  drafts = [];
  events = [];

  constructor(files = FILES) {
    this.repository = (files === FILES ? shared : createHistory(files)).branch();
  }

  static async written(settings = {}, files = FILES) {
    const wiki = Object.assign(new Wiki(files), settings);
    // The same files make the same commit, so the same settings make the same page.
    const key = settings.page ? undefined : JSON.stringify([Object.entries(settings), files]);
    if (key && firstPages.has(key)) wiki.text = firstPages.get(key);
    else await wiki.update();
    firstPages.set(key, wiki.text);
    return wiki;
  }

  update(answer = undefined, declined = undefined) {
    return this.refresh({ kind: "update", declined }, answer);
  }

  regenerate(draft = this.draft, section = undefined) {
    this.draft = draft;
    return this.refresh({ kind: "regenerate", section });
  }

  async refresh(task, answer = undefined) {
    const { plan, run } = await this.open(task, answer);
    const result = await updatePage(choosePageWork(plan, run), this.writerFor(run), run);
    this.text = result.content ?? this.text;
    return result;
  }

  async inspect() {
    return summarisePage((await this.open({ kind: "update" })).plan);
  }

  async reasons() {
    return (await this.inspect()).stale.flatMap(({ reasons }) => reasons);
  }

  async plan() {
    const { plan, run } = await this.open({ kind: "update" });
    return { action: actionOf(choosePageWork(plan, run), run) };
  }

  /** A person's edit. It fails when there is nothing to edit, so that no test passes by accident. */
  edit(pattern, replacement) {
    const edited = this.text.replace(pattern, replacement);
    if (edited === this.text) throw new Error(`The page has no ${pattern}`);
    this.text = edited;
  }

  lineOf(words) {
    return this.text.split("\n").findIndex((line) => line.includes(words)) + 1;
  }

  async open(task, answer) {
    Object.assign(this, { requests: [], drafts: [], events: [] });
    const config = repositoryConfigSchema.parse(this.config);
    const codebase = await codebaseOf(this.repository, config);
    const complete = async (request) => {
      this.requests.push(request);
      if (answer === undefined) throw new Error(`The model was not expected to be asked:\n${request.prompt}`);
      return typeof answer === "function" ? answer(request.prompt) : answer;
    };
    const run = {
      codebase,
      config,
      facts: { name: "fetcher" },
      webUrl: this.webUrl,
      existing: new Map(this.text === undefined ? [] : [[PATH, this.text]]),
      task,
      model: this.modelName && { name: this.modelName, complete, usage: () => NO_USAGE },
      cache: this.cache,
      signal: new AbortController().signal,
      progress: (event) => this.events.push(event),
    };
    const found = await layOut(run);
    const layout = { ...found, front: { ...found.front, ...this.page }, ...this.layout };
    return { plan: await planPage(new WikiPage(layout.front, layout, run)), run };
  }

  writerFor(run) {
    return {
      draft: async (spec, options) => {
        this.drafts.push(options);
        const { draft, evidence } = await verifyDraft(this.draft, spec, {
          run: { ...run, model: undefined },
          path: PATH,
        });
        const sections = draft.sections.filter(({ id }) => options.sectionIds?.includes(id) ?? true);
        return { draft: { ...draft, sections }, evidence };
      },
    };
  }
}

/** The number that a prompt gives the block holding `words`. */
export function numberOf(prompt, words) {
  const block = [...prompt.matchAll(/<block number="(\d+)">([\s\S]*?)<\/block>/g)].find((match) =>
    match[2].includes(words),
  );
  if (!block) throw new Error(`No numbered block holds "${words}" in:\n${prompt}`);
  return block[1];
}

/** An answer that replaces the block holding `words`, and keeps every other. */
export function replacing(words, markdown) {
  return (prompt) => {
    const target = numberOf(prompt, words);
    const others = [...prompt.matchAll(/<block number="(\d+)">/g)].filter((match) => match[1] !== target);
    return [
      `<replace block="${target}">${markdown}</replace>`,
      ...others.map((match) => `<keep block="${match[1]}"/>`),
    ].join("\n");
  };
}

/** The lines that a reviewer would see added and removed, markers aside. */
export function visibleDiff(before, after) {
  const lines = (side) =>
    diffLines(before, after)
      .filter((change) => change[side])
      .flatMap(({ value }) => value.split(/\r?\n/))
      .filter((line) => line !== "" && !line.startsWith("[//]:"));
  return { removed: lines("removed"), added: lines("added") };
}
