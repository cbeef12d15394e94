import type { CodeFile } from "../../../code/codebase.ts";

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

/** Folders of samples, migrations, static assets, test support, tooling and generated code. */
const SIDE_FOLDER =
  /(^|\/)(([\w.]+[-_.])?(samples?|examples?|demos?|migrations?|testing|mocks?|testkit|benchmarks?)|alembic|db\/migrate|static|assets|wwwroot|test[-_]?support|_*generated_*)\//i;
/** Declarations of types, and files that a tool wrote. */
const SIDE_NAME = /\.d\.[cm]?ts$|\.pyi$|[._](gen|generated|pb|pb2)\.\w+$/;

export function isSource(file: CodeFile): boolean {
  return file.role === "source" && !file.excluded;
}

/** Source that deserves a page. */
export function isSignificant(file: CodeFile): boolean {
  return isSource(file) && !SIDE_FOLDER.test(file.path) && !SIDE_NAME.test(file.path);
}

/** A file name that is safe everywhere, and not in `taken`, to which it is added. */
export function claimSlug(name: string, taken: Set<string>): string {
  const words = name.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? ["page"];
  const base = words.join("-").slice(-60).replace(/^-/, "");
  let slug = base;
  for (let copy = 2; taken.has(slug); copy++) slug = `${base}-${copy}`;
  taken.add(slug);
  return slug;
}
