import picomatch from "picomatch";
import type { Codebase } from "../../../code/codebase.ts";
import { isAtOrUnder } from "../../../code/paths.ts";
import type { RepositoryConfig } from "../../../config/repository.ts";
import { WikiError } from "../../../errors.ts";
import { claimSlug, SHIPPING_SLUG, type Subsystem } from "./subsystem.ts";

/** The pages that `wiki.yml` lists. A file belongs to the first that matches it; one that matches nothing has no page. */
export function configuredSubsystems(pages: RepositoryConfig["pages"], codebase: Codebase): Subsystem[] {
  const matchers = pages.map(({ paths }) => {
    const roots = paths.map((path) => path.replace(/^\.?\/(?=.)|(?<=.)\/$/g, ""));
    const matchesGlob = picomatch([...roots, ...roots.map((root) => `${root}/**`)], { dot: true });
    // As a glob, the folder `app/(auth)` would not match itself.
    return (path: string) => roots.some((root) => isAtOrUnder(path, root)) || matchesGlob(path);
  });
  // Every page asks about every file, so without this the matching would grow with the cube of a wiki's size.
  const owners = new Map<string, number>();
  function ownerOf(path: string): number {
    const owner = owners.get(path) ?? matchers.findIndex((matches) => matches(path));
    owners.set(path, owner);
    return owner;
  }
  const slugs = new Set([SHIPPING_SLUG]);
  const readable = [...codebase.files.values()].filter((file) => !file.excluded);
  const subsystems = pages
    .map(({ title, paths, purpose }, index) => ({
      slug: claimSlug(title, slugs),
      title,
      paths,
      purpose,
      covers: (path: string) => ownerOf(path) === index,
    }))
    .filter(({ covers }) => readable.some((file) => covers(file.path)));
  if (subsystems.length > 0) return subsystems;
  throw new WikiError("config", {
    problem: "No entry of pages in .github/wiki.yml matches a readable file.",
    advice: "Give paths from the repository root, such as src/server, or remove pages to have them found for you.",
  });
}
