import { isWikiPath, type LocatedConfig } from "../../config/wiki-paths.ts";
import type { CodeFile } from "../codebase.ts";
import type { TreeEntry } from "../git/repository.ts";
import { forEachPaced } from "../pace.ts";
import { extensionOf } from "../paths.ts";
import { type LinguistMarks, parseAttributes } from "./attributes.ts";
import {
  createOutputTest,
  generatedNameReason,
  holdsCredentials,
  isBinaryName,
  isVendoredName,
  MAX_BLOB_BYTES,
} from "./exclusions.ts";
import { matchGlobs } from "./globs.ts";
import { commonLanguageOf, loadLanguages } from "./languages.ts";
import { roleOf } from "./roles.ts";

/** Reasons that `include` cannot overrule. */
function mandatoryExclusion(
  { path, kind, size = Infinity, isMissing }: TreeEntry,
  config: LocatedConfig,
): string | undefined {
  if (kind !== "file") return kind;
  if (holdsCredentials(path)) return "credentials";
  if (isWikiPath(path, config)) return "the wiki itself";
  if (/\p{Cc}/u.test(path)) return "control character in its name";
  return size > MAX_BLOB_BYTES && !isMissing ? "over 1 MB" : undefined;
}

function guessedExclusion(path: string, marks: LinguistMarks, isOutput: (path: string) => boolean): string | undefined {
  if (isBinaryName(path)) return "binary";
  if (marks.vendored ?? isVendoredName(path)) return "vendored";
  if (marks.generated !== undefined) return marks.generated ? "generated" : undefined;
  return generatedNameReason(path) ?? (isOutput(path) ? "build output" : undefined);
}

/** Whether more of the repository is in files of unknown kinds than in the common languages. */
async function isMostlyUnknownLanguages(tree: readonly TreeEntry[]): Promise<boolean> {
  let [common, unknown] = [0, 0];
  await forEachPaced(tree, ({ path, size = 0 }) => {
    const language = commonLanguageOf(path);
    const bytes = Math.min(size, 50_000);
    if (language?.isProgramming) common += bytes;
    if (language || extensionOf(path) === "" || isBinaryName(path) || generatedNameReason(path)) return;
    if (roleOf(path, undefined) === "other") unknown += bytes;
  });
  return unknown > common;
}

/** Decides each file's role, language and exclusion from its name, its size, `.gitattributes` and wiki.yml alone. */
export async function classifyFiles(
  tree: readonly TreeEntry[],
  attributeFiles: ReadonlyMap<string, string>,
  config: LocatedConfig,
): Promise<Map<string, CodeFile>> {
  const languages = await loadLanguages(await isMostlyUnknownLanguages(tree));
  const marksOf = parseAttributes(attributeFiles);
  const isOutput = await createOutputTest(tree);
  const [isIncluded, isExcluded] = [matchGlobs(config.include), matchGlobs(config.exclude)];

  const files = new Map<string, CodeFile>();
  await forEachPaced(tree, (entry) => {
    const { path, blobId, size } = entry;
    const language = languages.get(extensionOf(path));
    const marks = marksOf(path);
    const role = roleOf(path, language);
    const included = isIncluded(path);
    const guessed = included ? undefined : guessedExclusion(path, marks, isOutput);
    files.set(path, {
      path,
      blobId,
      size: size ?? (entry.kind === "file" && !entry.isMissing ? MAX_BLOB_BYTES + 1 : 0),
      role: marks.documentation && role === "source" ? "doc" : role,
      language: language?.name,
      excluded: mandatoryExclusion(entry, config) ?? (isExcluded(path) ? "excluded in wiki.yml" : guessed),
      isIncluded: included,
      mayLookGenerated: included || marks.generated === false,
    });
  });
  return files;
}
