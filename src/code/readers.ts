import type { Analyser } from "./analysis/analyser.ts";
import { isChangeLog } from "./classify/roles.ts";
import type { Codebase, CodeFile, FileRole } from "./codebase.ts";
import { once } from "./once.ts";
import { joinPath } from "./paths.ts";

type Readers = Pick<Codebase, "read" | "outline" | "scan" | "occurring" | "search">;

const SEARCH_ORDER: FileRole[] = ["source", "manifest", "build", "readme", "doc", "example", "test", "other"];

/** The ways into a commit's text. None of them reaches an excluded file. */
export function createReaders(files: ReadonlyMap<string, CodeFile>, analyser: Analyser): Readers {
  const occurrences = new Map<string, boolean>();
  const searchable = once(() => {
    const all = [...files.values()].filter((file) => file.excluded === undefined);
    return SEARCH_ORDER.flatMap((role) => all.filter((file) => file.role === role));
  });

  function readable(path: string): CodeFile | undefined {
    const file = files.get(path);
    return file?.excluded === undefined ? file : undefined;
  }

  return {
    async read(path) {
      const file = readable(path);
      return file && (await analyser.content(file)).text;
    },
    async outline(path) {
      const file = readable(path);
      return file && (await analyser.content(file)).text !== undefined ? analyser.outline(file) : undefined;
    },
    scan: (paths) => analyser.surveys(paths.flatMap((path) => readable(path) ?? [])),
    async occurring(literals) {
      const unknown = [...new Set(literals)].filter((literal) => !occurrences.has(literal));
      const current = searchable().filter((file) => !isChangeLog(file));
      const found = await analyser.occurring(current, unknown);
      for (const literal of unknown) occurrences.set(literal, found.has(literal));
      return new Set(literals.filter((literal) => occurrences.get(literal)));
    },
    async search(literal, { limit, under = "" }) {
      const place = joinPath(under);
      const within = searchable().filter(({ path }) => place === "" || `${path}/`.startsWith(`${place}/`));
      return literal === "" ? [] : analyser.search(within, literal, limit);
    },
  };
}
