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

export function isSource(file: CodeFile): boolean {
  return file.role === "source" && !file.excluded;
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
