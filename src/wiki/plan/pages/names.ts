import { comparePaths, depthOf } from "../../../code/paths.ts";
import { claimSlug, SHIPPING_SLUG } from "./subsystem.ts";

/** Folder names that say nothing of what is inside. */
const GENERIC = new Set(["packages", "crates", "src", "lib", "pkg", "source", "sources", "main", "java", "kotlin"]);
const DOMAIN_ROOTS = new Set(["com", "org", "io", "net"]);

/** `packages/vite/src/node` is `vite/node`, and `activerecord/lib/active_record/relation` is `activerecord/relation`. */
function folderName(folder: string): string {
  const seen = new Set<string>();
  const parts = folder.split("/");
  const telling = parts.filter((part, index) => {
    const plain = part.toLowerCase().replace(/[-_]/g, "");
    const isDomain = DOMAIN_ROOTS.has(plain) || DOMAIN_ROOTS.has(parts[index - 1] ?? "");
    if (GENERIC.has(plain) || isDomain || seen.has(plain)) return false;
    seen.add(plain);
    return true;
  });
  return telling.join("/") || folder;
}

export interface FolderLabel {
  slug: string;
  title: string;
}

/** Labels every folder, chosen or not, so that a label does not depend on which others have a page. */
export function labelFolders(folders: Iterable<string>): Map<string, FolderLabel> {
  const shallowFirst = [...folders].sort((a, b) => depthOf(a) - depthOf(b) || comparePaths(a, b));
  const slugs = new Set([SHIPPING_SLUG]);
  const titles = new Set<string>();
  const labels = new Map<string, FolderLabel>();
  for (const folder of shallowFirst) {
    const short = folder ? folderName(folder) : "Top level and smaller parts";
    const title = titles.has(short) ? folder : short;
    titles.add(title);
    labels.set(folder, { slug: claimSlug(folder ? title : "top-level", slugs), title });
  }
  return labels;
}
