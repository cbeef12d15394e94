import type { CodeFile } from "../../code/codebase.ts";
import { foldersAbove } from "../../code/paths.ts";
import { redactSecrets } from "../../code/secrets/redact.ts";
import { buildSnapshot } from "../../code/snapshot/build.ts";
import { WikiError } from "../../errors.ts";
import type { Model } from "../../model/model.ts";
import { planProblemsMessage, planRequest } from "../../model/prompts/plan.ts";
import { Reader } from "../../model/tools/reader.ts";
import { readBlocks } from "../document/blocks.ts";
import { renderDocument, stateOf } from "../document/document.ts";
import type { Edit } from "../document/edit/apply.ts";
import { writeTopicMarker } from "../document/marker.ts";
import type { Topic } from "../document/topic.ts";
import { isDeclined, type UpdatePlan } from "../plan/index.ts";
import { type CheckedPlan, checkTopics } from "../plan/pages/check-topics.ts";
import { topicsWithoutModel } from "../plan/pages/layout.ts";
import { sizeOf } from "../plan/pages/split.ts";
import { significantFiles } from "../plan/pages/subsystem.ts";
import type { Run } from "../run.ts";
import { withoutAsides } from "../safety/asides.ts";
import type { PageEditor } from "./page-editor.ts";
import { affordablePages, MAP_BYTES, PLAN_READING, withReading } from "./reading.ts";

const MAX_PAGES = 14;
const MAX_FOLDERS_SIZED = 100;

/** Whether this run chooses a deep wiki's pages: it is the first with a model, or someone asked. */
export function needsTopics({ layout, fingerprints }: UpdatePlan, { task, config, model }: Run): boolean {
  if (task.kind !== "regenerate" || !task.replan) {
    const declined = task.kind === "update" && isDeclined(fingerprints, task.declined);
    return layout.isProvisional && layout.topics.length > 0 && model !== undefined && !declined;
  }
  if (config.depth !== "deep") {
    throw new WikiError("config", {
      problem: "Only a deep wiki has pages to plan.",
      advice: "Set depth: deep in .github/wiki.yml.",
    });
  }
  if (config.pages.length === 0) return true;
  throw new WikiError("config", {
    problem: "The pages are listed in .github/wiki.yml, so they are not planned.",
    advice: "Edit pages there, or remove it and ask again.",
  });
}

/** Has the model plan the pages, and mend its plan once. `isFallback` is set when nothing of that could be used. */
export async function chooseTopics(
  { layout }: UpdatePlan,
  run: Run,
): Promise<{ topics: Topic[]; isFallback: boolean }> {
  const topics = run.model
    ? await askForTopics(run.model, run, layout.isProvisional ? [] : layout.pages.map(({ title }) => title))
    : [];
  if (topics.length > 0) return { topics, isFallback: false };
  return { topics: await topicsWithoutModel(run.codebase), isFallback: run.model !== undefined };
}

async function askForTopics(model: Model, run: Run, earlier: string[]): Promise<Topic[]> {
  const { codebase, config, facts } = run;
  run.progress({ kind: "step", step: "snapshot", detail: "to plan the pages" });
  const files = significantFiles(codebase);
  // Two pages more for each doubling of the source: 6 for 100 KB, 12 for 800 KB.
  const needed = Math.round(2 * Math.log2(Math.max(1, sizeOf(files) / 12_500)));
  const maxPages = Math.max(3, Math.min(MAX_PAGES, needed, affordablePages(model)));

  const reading = config.investigate ? PLAN_READING : undefined;
  const snapshot = await buildSnapshot(codebase, config.snapshot, { mapBytes: MAP_BYTES.front });
  const check = async (answer: string): Promise<CheckedPlan> =>
    checkTopics(await redactSecrets(withoutAsides(answer)), codebase, maxPages);
  let first: CheckedPlan = { topics: [], problems: [] };
  const request = {
    ...planRequest({ config, facts, snapshot, sizes: folderKilobytes(files), maxPages, earlier, reading }),
    async followUp(answer: string): Promise<string | undefined> {
      first = await check(answer);
      return first.problems.length > 0 ? planProblemsMessage(first.problems) : undefined;
    },
  };
  const answer = await model.complete(reading ? withReading(request, new Reader(codebase), reading, run) : request);
  const mended = first.problems.length > 0 ? (await check(answer)).topics : [];
  return mended.length > 0 ? mended : first.topics;
}

/** The largest folders, in the order of their paths. */
function folderKilobytes(files: readonly CodeFile[]): [folder: string, kilobytes: number][] {
  const sizes = new Map<string, number>();
  for (const { path, size } of files)
    for (const folder of foldersAbove(path)) sizes.set(folder, (sizes.get(folder) ?? 0) + size);
  const largest = [...sizes].sort((left, right) => right[1] - left[1]).slice(0, MAX_FOLDERS_SIZED);
  return largest.map(([folder, bytes]): [string, number] => [folder || ".", Math.ceil(bytes / 1024)]).sort();
}

/** Writes the plan into the front page. A path that merely moved or went waits until the page changes anyway. */
export function recordTopics(editor: PageEditor): void {
  const { document, spec, layout } = editor;
  const anchor = document.blocks.find(stateOf);
  if (!spec.isFront || !anchor) return;
  const olds = document.blocks.flatMap((block) => (block.marker?.kind === "topic" ? [{ block, ...block.marker }] : []));
  const isSamePages = olds.map(({ topic }) => topic.slug).join() === layout.topics.map(({ slug }) => slug).join();
  const wanted = layout.topics.map(writeTopicMarker);
  const isSame = olds.map(({ topic }) => writeTopicMarker(topic)).join() === wanted.join();
  if (isSame || (isSamePages && editor.run.task.kind === "update" && renderDocument(document) === editor.original))
    return;
  const fresh = wanted.flatMap(readBlocks).map((block) => ({ ...block, origin: undefined }));
  editor.apply([
    ...olds.map(({ block }): Edit => ({ kind: "replace", target: block, fresh: [] })),
    { kind: "insert-after", target: anchor, fresh },
  ]);
}
