import type { Codebase, CodeFile } from "../../../code/codebase.ts";
import { foldersAbove } from "../../../code/paths.ts";
import { cut } from "../../../text.ts";

export interface Subsystem {
  /** Its page's file name, without the ending. */
  slug: string;
  title: string;
  /** The folder or globs that it stands for. */
  paths: string[];
  purpose: string | undefined;
  covers(path: string): boolean;
}

export const SHIPPING_SLUG = "building-testing-and-shipping";

/** Below it, folders are package names: `org/acme/samples/` holds no samples. */
const JVM_PACKAGES = /(?<=(^|\/)src\/\w+\/)(java|kotlin|scala|groovy)\/.*\//;

const INSIGNIFICANT = [
  // Samples.
  /(^|\/)([\w.-]+[-_.](sample|example|demo)s?|(sample|example|demo)s?[-_][\w-]+|showcase|storybook)\//i,
  // Migrations, but not the code that runs them, which has no numbers in its names.
  /(^|\/)(migrations?|migrate|alembic)\/(versions\/|env\.py$|(.*\/)?([vm]?\d|Version\d)|.*\.sql$)/i,
  // Static assets.
  /(^|\/)(static|assets|public|wwwroot)\/(.*\/)?[^/]+\.[cm]?js$|(^|\/)src\/\w+\/(resources|res)\//,
  // Test support.
  /(^|\/)(([\w.-]+[-_.])?(testing|test[-_]?(kit|support|lib))|tester|mocks|fakes|[\w-]+-test-[\w-]+|perf-[\w-]+)\//i,
  /(^|\/)(src\/(test|androidTest)[A-Z]\w*\/|test([-_]?(utils?|helpers?))?\.\w+$)/,
  // Tooling.
  /^(build|packaging|docker|tooling|dev-?tools)\/|^\.|(^|\/)(scripts?|tools)\/.*\.(sh|bash|ps1)$/,
  // Generated code, and declarations of types.
  /(^|\/)_*(generated|autogen)_*\/|\.d\.[cm]?ts$|\.pyi$/,
];

export function isSource(file: CodeFile): boolean {
  return file.role === "source" && !file.excluded;
}

/** Source that deserves a page. */
export function isSignificant(file: CodeFile): boolean {
  const place = file.path.replace(JVM_PACKAGES, "");
  return isSource(file) && file.size > 0 && !INSIGNIFICANT.some((pattern) => pattern.test(place));
}

export function significantFiles({ files }: Codebase): CodeFile[] {
  return [...files.values()].filter(isSignificant);
}

/** A file name that is safe everywhere, and not in `taken`, to which it is added. */
export function claimSlug(name: string, taken: Set<string>): string {
  const words = name.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? ["page"];
  const base = cut(words.join("-"), -60, Infinity).replace(/^-/, "");
  let slug = base;
  for (let copy = 2; taken.has(slug); copy++) slug = `${base}-${copy}`;
  taken.add(slug);
  return slug;
}

/** The fewest paths that name these files and reach into none of the `others`. */
export function wholeParts(files: readonly { path: string }[], others: Iterable<string>): string[] {
  const shared = new Set(["", ...[...others].flatMap((path) => [path, ...foldersAbove(path)])]);
  const parts = files.map(({ path }) => foldersAbove(path).findLast((folder) => !shared.has(folder)) ?? path);
  return [...new Set(parts)].sort();
}
