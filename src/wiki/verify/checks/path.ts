import { compileGlob, isAffordableGlob } from "../../../code/classify/globs.ts";
import { fileNameOf, isAtOrUnder } from "../../../code/paths.ts";
import { hasFileExtension } from "../code-span.ts";
import { broken, type ReferenceVerdict, VALID, type VerifyContext } from "../context.ts";
import { isStandardName, wordSet } from "../standard-names.ts";

/** Folders that tools make, and files that each developer makes, so that no commit holds them. */
const OUTPUT_FOLDERS = wordSet(`
  dist build out target node_modules coverage htmlcov __pycache__ venv .venv .git .next .tox .cache _build _site obj tmp`);
const PERSONAL_FILE = /^\.env(\.(local|development|production|test))*$|\.local\.\w+$/;
/** `Response.json` and `res.json` are members, though they end like files. */
const MEMBER = /^([A-Z]\w*|req|res|request|response|ctx|app)\.(json|html|xml|css|yaml|sql|csv|conf|lock|sum)$/;
const MAX_IGNORE_RULES = 300;

/** A path named in prose or in a command, where it may be written from any folder. */
export async function checkPath(written: string, context: VerifyContext): Promise<ReferenceVerdict> {
  const path = written.replace(/^(\.{1,2}\/)+|^\/|\/$/g, "");
  const isValid =
    isInRepository(path, context) ||
    !claimsToBeInRepository(written, context) ||
    (await isUncommittedByDesign(path, context)) ||
    (await isNamedByCode(written, path, context));
  return isValid ? VALID : broken(`${written} is not in the repository`);
}

/** Whether it is build output, a local settings file or ignored by git, and so rightly absent from the commit. */
export async function isUncommittedByDesign(path: string, { codebase, paths }: VerifyContext): Promise<boolean> {
  const parts = path.split("/");
  const firstMissing = parts.findIndex((_, index) => !paths.has(parts.slice(0, index + 1).join("/")));
  const parent = parts.slice(0, firstMissing).join("/");
  const isPackageRoot = async (): Promise<boolean> =>
    parent === "" || (await codebase.manifests()).some(({ folder }) => folder === parent);
  if (OUTPUT_FOLDERS.has(parts[firstMissing] ?? "") && (await isPackageRoot())) return true;
  if (PERSONAL_FILE.test(fileNameOf(path))) return true;
  const rules = ((await codebase.read(".gitignore")) ?? "").split("\n").map((rule) => rule.trim());
  return rules
    .filter((rule) => /\w/.test(rule) && !/^[#!]/.test(rule) && isAffordableGlob(rule))
    .slice(0, MAX_IGNORE_RULES)
    .some((rule) => compileGlob(rule)(path) || compileGlob(rule, "/**")(path));
}

function isInRepository(path: string, { codebase, paths, wikiPaths = [], path: page }: VerifyContext): boolean {
  if (paths.has(path) || paths.endingWith(path).length > 0) return true;
  if ([page, ...wikiPaths].some((wikiPath) => isAtOrUnder(wikiPath, path))) return true;
  const isPattern = /[*{]/.test(path);
  // An import names a module without its extension.
  if (!isPattern && (hasFileExtension(path) || !path.includes("/"))) return false;
  const glob = isPattern ? path.replace(/\{\w*\}/g, "*") : `${path}.*`;
  if (!isAffordableGlob(glob)) return true;
  const matches = [compileGlob(`**/${glob}`), compileGlob(`**/${glob}`, "/**")];
  return [...codebase.files.keys()].some((file) => matches.some((match) => match(file)));
}

/** Routes, system paths and pairs such as `req/res` have slashes too. */
function claimsToBeInRepository(written: string, { paths }: VerifyContext): boolean {
  const [first = ""] = written.replace(/^\//, "").split("/");
  const startsInRepository = paths.endingWith(first).length > 0;
  if (written.startsWith("/")) return paths.has(first) && hasFileExtension(written);
  if (isStandardName(written) || written.includes("path/to/")) return false;
  return startsInRepository || hasFileExtension(written) || !/^[\w-]+\/[\w-]+$/.test(written);
}

/** The code may name files that are not its own: those it writes, those of its users, other packages, media types. */
async function isNamedByCode(written: string, path: string, { occurs }: VerifyContext): Promise<boolean> {
  if (await occurs(written, path, path.replace(/(?<=^@[\w-]+)\/\*$/, ""))) return true;
  if (!MEMBER.test(path)) return false;
  return (await Promise.all(path.split(".").map((name) => occurs(name)))).every(Boolean);
}
