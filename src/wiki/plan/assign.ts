import { posix } from "node:path";
import { slug } from "github-slugger";
import type { Run, Task } from "../run.ts";
import { pageToRevise } from "./choose-page.ts";
import type { Layout } from "./pages/layout.ts";
import type { PageSpec } from "./pages/page-spec.ts";

export interface Assignment {
  spec: PageSpec;
  task: Task;
}

/** The pages that a task concerns, and what it means for each. The front page comes first. */
export function assignPages(run: Run, layout: Layout): Assignment[] {
  const { task, existing } = run;
  const all = [layout.front, ...layout.pages];
  const target = targetOf(run, layout);
  if (!target) return all.map((spec) => ({ spec, task }));

  // Whatever was asked, no page may be left linking to one that is missing.
  const listChanges = layout.retired.length > 0 || all.some(({ path }) => !existing.has(path));
  if (!listChanges) return [target];
  return all.map((spec) => (spec === target.spec ? target : { spec, task: { kind: "update" } }));
}

function targetOf({ task, existing }: Run, { front, pages }: Layout): Assignment | undefined {
  if (task.kind === "revise") {
    const named = pages.find(({ path }) => task.instruction.includes(posix.basename(path)));
    const path = task.target?.path ?? named?.path ?? pageToRevise(task.instruction, existing);
    return { spec: pages.find((page) => page.path === path) ?? front, task };
  }
  if (task.kind === "update" || task.section === undefined) return undefined;
  const wanted = slug(task.section);
  const page = pages.find(({ title, path }) => [slug(title), posix.basename(path, ".md")].includes(wanted));
  const isFrontSection = front.sections.some(({ id }) => id === wanted);
  return page && !isFrontSection ? { spec: page, task: { kind: "regenerate" } } : { spec: front, task };
}
