import { isCiPath } from "../../classify/roles.ts";
import type { CodeFile, FileRole } from "../../codebase.ts";
import { bestPaced } from "../../pace.ts";
import { depthOf, fileNameOf, folderOf } from "../../paths.ts";
import type { Ranked } from "./sources.ts";

/** A file that is shown whatever its score, and its share of the bytes when not everything fits. */
interface Reserved {
  file: CodeFile;
  share: number;
}

interface Slot {
  share: number;
  fits(file: CodeFile, mainFolder: string): boolean;
  /** Among the files that fit, earlier patterns are preferred, then shallower files. */
  prefer: RegExp[];
}

/** Each kind of guide gets a place of its own. Within a kind, earlier names are preferred. */
const GUIDES = [
  [/(^|\/)AGENTS?\.md$/i, /(^|\/)copilot-instructions\.md$/],
  [/(^|\/)CLAUDE\.md$/i],
  [/(^|\/)contributing(\.\w+)?$/i],
  [/(^|\/)(hacking|develop(ment|ing)?)(\.\w+)?$/i],
  [/(^|\/)(architecture|design|internals?)[^/]*$/i, /(^|\/)overview[^/]*$/i],
];
const MANIFESTS = [
  /(Cargo\.toml|go\.mod|pyproject\.toml|\.gemspec|pom\.xml|composer\.json|mix\.exs|Package\.swift|proj)$/,
  /(package\.json|setup\.py|\.gradle(\.kts)?)$/,
];
const BUILD_FILES = [
  /(makefile(\.am)?|justfile|Taskfile\.ya?ml|CMakeLists\.txt|meson\.build)$/i,
  /(Dockerfile|Rakefile|compose\.ya?ml|tox\.ini|noxfile\.py|build\.\w+)$/,
];

const RELEASE = /(release|publish|deploy)[^/]*\.ya?ml$/i;

const matchesAny = (patterns: RegExp[], path: string): boolean => patterns.some((pattern) => pattern.test(path));

const SLOTS: Slot[] = [
  { share: 0.045, prefer: [/^[^/]+$/, /^(\.github|docs)\/[^/]+$/], fits: ({ role }) => role === "readme" },
  { share: 0.018, prefer: MANIFESTS, fits: ({ role, path }) => role === "manifest" && depthOf(path) === 0 },
  {
    share: 0.014,
    prefer: MANIFESTS,
    fits: ({ role, path }, mainFolder) => role === "manifest" && mainFolder !== "" && folderOf(path) === mainFolder,
  },
  ...GUIDES.map(
    (prefer): Slot => ({
      share: 0.03,
      prefer,
      fits: ({ role, path }) => role === "doc" && depthOf(path) <= 2 && matchesAny(prefer, path),
    }),
  ),
  {
    share: 0.012,
    prefer: BUILD_FILES,
    fits: ({ role, path }) =>
      role === "build" && matchesAny(BUILD_FILES, path) && (depthOf(path) === 0 || /^src\/[^/]+$/.test(path)),
  },
  {
    share: 0.012,
    prefer: [/\b(ci|tests?)\.ya?ml$/i, /\b(build|main|ci|tests?)\b[^/]*\.ya?ml$/i, /\.ya?ml$/],
    fits: ({ path }) => isCiPath(path) && !/\.(md|json)$/.test(path) && !RELEASE.test(path),
  },
  {
    share: 0.008,
    prefer: [/\/publish\.ya?ml$/, /\/release\.ya?ml$/],
    fits: ({ path }) => isCiPath(path) && RELEASE.test(path),
  },
];

function preferenceFor({ path }: CodeFile, { prefer }: Slot): number {
  const index = prefer.findIndex((pattern) => pattern.test(path));
  return -(index < 0 ? prefer.length : index) * 100 - depthOf(path) - fileNameOf(path).length / 1000;
}

/** The README, the main manifests, the guides, and how it is built, tested and shipped. `mainFolder` is the largest package. */
export async function reserveSupporting(files: readonly CodeFile[], mainFolder: string): Promise<Reserved[]> {
  const candidates = files.filter(({ role }) => ["readme", "manifest", "doc", "build"].includes(role));
  const reserved: Reserved[] = [];
  for (const slot of SLOTS) {
    const fitting = candidates.filter((file) => slot.fits(file, mainFolder));
    const [best] = await bestPaced(
      fitting.map((file) => ({ file, score: preferenceFor(file, slot) })),
      1,
    );
    if (best) reserved.push({ file: best.file, share: slot.share });
  }
  return reserved;
}

const SPARE_WORTH: Record<FileRole, number> = {
  manifest: 8,
  build: 4,
  readme: 4,
  doc: 3,
  other: 2.5,
  example: 2,
  test: 2,
  source: 0,
};
const BOILERPLATE =
  /(^|\/)(licen[cs]e|copying|notice|authors|code.of.conduct|change(s|log)|history|news|security\.md|\.[^/]*$|\.github\/(?!workflows))/i;

/** What a small repository has room for after its source, best first. Scores are below 1. */
export function rankSpare(files: readonly CodeFile[], count: number): Promise<Ranked[]> {
  function* scored(): Generator<Ranked> {
    for (const file of files) {
      if (file.role === "source" || (BOILERPLATE.test(file.path) && !file.isIncluded)) continue;
      const isUnknown = file.language === undefined && ["other", "test", "example"].includes(file.role);
      if (isUnknown && !file.isIncluded && depthOf(file.path) > 1) continue;
      yield { file, score: (SPARE_WORTH[file.role] / (isUnknown ? 40 : 10)) * 0.85 ** depthOf(file.path) };
    }
  }
  return bestPaced(scored(), count);
}
