import type { Definition } from "../../../code/codebase.ts";
import { intersects } from "../../../code/line-ranges.ts";
import { nameId } from "../../../code/parse/scan/names.ts";
import type { Block } from "../../document/blocks.ts";
import type { BotSection } from "../../document/document.ts";
import { isSource } from "../pages/subsystem.ts";
import type { WikiPage } from "../wiki-page.ts";
import { compareDefinitions } from "./definitions.ts";
import { type Doubt, identify } from "./finding.ts";
import type { Past } from "./history.ts";
import type { Traces } from "./index.ts";
import type { Pointers } from "./pointers.ts";
import { symbolOf } from "./trace.ts";

interface Lookup {
  page: WikiPage;
  past: Past;
  traces: Traces;
  pointers: Pointers;
}

/** A name that more files define, none of them linked nearby, cannot be placed. */
const MAX_NAMESAKES = 2;
/** A member's name of one plain word, such as `get`, is as likely to mean something else. */
const COMPOUND = /[a-z\d][A-Z]|[A-Za-z\d]_[A-Za-z]/;

/** Doubts each block that names, without citing it, a definition whose code changed. */
export async function namedDoubts(section: BotSection, lookup: Lookup): Promise<Doubt[]> {
  const { page, past, traces, pointers } = lookup;
  const changed = past.changes.filter(
    ({ kind, path }) => kind !== "added" && kind !== "deleted" && page.watches(section.state, path),
  );
  const linkedBy = (blocks: readonly Block[]): string[] => [
    ...new Set(blocks.flatMap((block) => traces.get(block) ?? []).map(({ path }) => path)),
  ];
  const linked = linkedBy(section.blocks);
  const watched = changed.filter(({ path }) => linked.includes(path) || past.head.files.get(path)?.role === "source");
  const scans = await past.base.scan(watched.map(({ oldPath }) => oldPath));
  const uses = new Map([...scans].map(([path, scan]) => [path, new Set(scan.uses)]));
  const doubts: Doubt[] = [];

  for (const block of section.blocks.filter((each) => traces.has(each))) {
    for (const span of pointers.claimedNames(block)) {
      const name = symbolOf(span.replace(/^@|\(.*\)$/g, ""));
      if (name === undefined || past.head.files.has(span)) continue;
      for (const { path, oldPath } of watched) {
        // A scan keeps only plain words of three letters or more.
        const mayHold = linked.includes(path) || uses.get(oldPath)?.has(nameId(name));
        const outline = mayHold ? await past.base.outline(oldPath) : undefined;
        const olds = meant(span, name, outline?.definitions ?? []);
        const revision = olds.length > 0 ? await past.revision(oldPath) : undefined;
        if (!revision) continue;
        const before = { source: revision.before, outline };
        const after = { source: revision.after, outline: await past.head.outline(path) };
        const currents = meant(span, name, after.outline?.definitions ?? []);
        const isCited = traces
          .get(block)
          ?.some(
            ({ link, lines, path: cited }) =>
              link.text === span && lines && cited === path && currents.some((now) => intersects(now.lines, lines)),
          );
        const change = isCited ? undefined : compareDefinitions(olds, block, { before, after, revision });
        const nearby = [linkedBy([block]), linked];
        if (!change || !(await isPlaced({ span, name, path, olds }, nearby, past))) continue;
        doubts.push({
          text: `\`${span}\` ${currents.length > 0 ? "changed" : "is no longer defined"} in ${path}`,
          cause: { since: past.base.commit, path },
          block,
          subject: name,
          excerpts: change.excerpts,
          ...identify("named", block, span, change.state),
        });
      }
    }
  }
  return doubts;
}

/** `Store.save` means one class's method. `store.save` may mean any. */
function meant(span: string, name: string, definitions: readonly Definition[]): Definition[] {
  const owner = /([A-Z][\w$]*)(?:\.|::|#|->)[\w$]+[?!]?(?:\(.*\))?$/.exec(span)?.[1];
  return definitions.filter(
    (each) =>
      each.name === name &&
      !["heading", "section"].includes(each.kind) &&
      (!owner || !each.parent || each.parent === owner),
  );
}

/** A name means the definition in the files that its block links, else in its section's, else its only one. */
async function isPlaced(
  { span, name, path, olds }: { span: string; name: string; path: string; olds: readonly Definition[] },
  nearby: readonly string[][],
  { head }: Past,
): Promise<boolean> {
  for (const paths of nearby) {
    if (paths.includes(path)) return true;
    for (const other of paths) {
      if (meant(span, name, (await head.outline(other))?.definitions ?? []).length > 0) return false;
    }
  }
  if (olds.some(({ parent }) => parent && span.includes(parent))) return true;
  if (!COMPOUND.test(name) && olds.every(({ parent }) => parent)) return false;
  const scans = await head.scan([...head.files.values()].filter(isSource).map((file) => file.path));
  return [...scans.values()].filter(({ defines }) => defines.includes(name)).length <= MAX_NAMESAKES;
}
