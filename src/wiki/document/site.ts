import { posix } from "node:path";
import type { Codebase } from "../../code/codebase.ts";
import { folderOf, isAtOrUnder } from "../../code/paths.ts";

/** The documentation site that builds the wiki's pages along with its own. */
export interface Site {
  generator: string;
  /** The folder whose Markdown files are its pages; empty for the repository's root. */
  root: string;
  /** The repository's address on GitHub, if the site's settings give it. */
  webUrl: string | undefined;
}

interface Generator {
  name: string;
  /** Matches the end of its settings file's path. What comes before is the site's folder. */
  file: RegExp;
  /** For a file name that other programs use too, what the text must hold. */
  sign?: RegExp;
  /** The folder of pages, from the site's folder, and the settings that name another. */
  pages: string;
  setting?: RegExp;
}

const SCRIPT = String.raw`\.[cm]?[jt]s`;
const endingIn = (pattern: string): RegExp => new RegExp(`(?:^|/)(?:${pattern})$`);
/** A setting's value, alike in YAML, TOML, JSON and JavaScript. Settings that are code are never run. */
const settingOf = (key: string): RegExp =>
  new RegExp(
    String.raw`(?:^|[\s{,"'])(?:${key})["']?[ \t]*[:=][ \t]*(?:["'\`]([^"'\`\n]*)|([\w./-]+)[ \t]*(?:#|$))`,
    "gm",
  );
const builtBy = (command: string): RegExp =>
  new RegExp(String.raw`\b${command} (?:build|dev|serve) ([\w.][\w./-]*)`, "g");

const GENERATORS: Generator[] = [
  {
    name: "MkDocs",
    file: endingIn(String.raw`\.?(?:mkdocs|properdocs)[\w.-]*\.ya?ml|zensical\.toml`),
    pages: "docs",
    setting: settingOf("docs_dir"),
  },
  // Each plugin has a `path` of its own, so the default folder counts even where one is set.
  { name: "Docusaurus", file: endingIn(`docusaurus\\.config${SCRIPT}`), pages: "docs" },
  { name: "Docusaurus", file: endingIn(`docusaurus\\.config${SCRIPT}`), pages: "blog", setting: settingOf("path") },
  {
    name: "VitePress",
    file: endingIn(`\\.vitepress/config(?:/index)?${SCRIPT}`),
    pages: ".",
    setting: settingOf("srcDir"),
  },
  { name: "VuePress", file: endingIn(`\\.vuepress/config(?:${SCRIPT}|\\.ya?ml|\\.toml)`), pages: "." },
  // These two need no settings file: a script names their folder.
  ...["VitePress", "VuePress"].map((name) => ({
    name,
    file: /^package\.json$/,
    sign: new RegExp(`\\b${name.toLowerCase()} build`),
    pages: ".",
    setting: builtBy(name.toLowerCase()),
  })),
  { name: "Sphinx", file: endingIn("conf\\.py"), sign: /myst[_-](parser|nb)|recommonmark|m2r|mdinclude/, pages: "." },
  { name: "Jupyter Book", file: endingIn("_toc\\.yml|myst\\.yml"), pages: "." },
  { name: "mdBook", file: endingIn("book\\.toml"), pages: "src", setting: settingOf("src") },
  {
    name: "Jekyll",
    file: endingIn("_config\\.(?:ya?ml|toml)"),
    pages: ".",
    setting: /^source(?:_dir)?: *["']?([\w./-]+)/gm,
  },
  {
    name: "Hugo",
    file: endingIn("(?:config/_default/)?(?:hugo|config)\\.(?:toml|ya?ml|json)"),
    pages: "content",
    setting: settingOf("contentDir"),
  },
  { name: "Starlight", file: endingIn(`astro\\.config${SCRIPT}`), sign: /starlight/, pages: "src/content/docs" },
  { name: "docsify", file: endingIn("index\\.html"), sign: /\$docsify|docsify(\.min)?\.js/, pages: "." },
  { name: "Rspress", file: endingIn(`rspress\\.config${SCRIPT}`), pages: "docs", setting: settingOf("root") },
  { name: "GitBook", file: endingIn("\\.gitbook\\.ya?ml"), pages: ".", setting: settingOf("root") },
  { name: "DocFX", file: endingIn("docfx\\.json"), pages: "." },
  { name: "Quarto", file: endingIn("_quarto\\.ya?ml"), pages: "." },
];

const MAX_FILES_EACH = 20;
const REPOSITORY_SETTING =
  /\b(?:repo_url|repository_url|source_repository|git-repository-url|editUrl|pattern|docsRepo|repo)["']?\s*[:=]\s*["'`]?(https:\/\/github\.com\/[\w.-]+\/[\w.-]+)/;

/** The innermost site that `pagePath` lies in, from the settings files at the commit. */
export async function findSite(codebase: Codebase, pagePath: string): Promise<Site | undefined> {
  const anyFile = new RegExp(GENERATORS.map(({ file }) => file.source).join("|"));
  const isAbove = (path: string): number => Number(isAtOrUnder(pagePath, folderOf(path)));
  const paths = [...codebase.files.keys()]
    .filter((path) => anyFile.test(path))
    .sort((left, right) => isAbove(right) - isAbove(left) || left.length - right.length);

  const sites: Site[] = [];
  for (const generator of GENERATORS) {
    for (const path of paths.filter((each) => generator.file.test(each)).slice(0, MAX_FILES_EACH)) {
      const folder = path.replace(generator.file, "");
      const isFixed = generator.setting === undefined;
      if (isFixed && !isAtOrUnder(pagePath, resolve(folder, generator.pages))) continue;
      sites.push(...sitesOf(generator, folder, (await codebase.read(path)) ?? ""));
    }
  }
  // Generators pass over folders whose names start with a dot.
  const isBuiltBy = ({ root }: Site): boolean =>
    isAtOrUnder(pagePath, root) && !/(^|\/)\./.test(pagePath.slice(root.length));
  return sites.filter(isBuiltBy).sort((left, right) => right.root.length - left.root.length)[0];
}

function sitesOf({ name, sign, pages, setting }: Generator, folder: string, source: string): Site[] {
  const text = source.replace(/^[ \t]*(#|\/\/).*/gm, "");
  if (sign && !sign.test(text)) return [];
  const named = setting ? [...text.matchAll(setting)].map(([, quoted, bare]) => quoted ?? bare ?? "") : [];
  const webUrl = REPOSITORY_SETTING.exec(text)?.[1]?.replace(/\.git$/, "");
  return (named.length > 0 ? named : [pages]).map((root) => ({ generator: name, root: resolve(folder, root), webUrl }));
}

function resolve(folder: string, relative: string): string {
  return posix.join("/", folder, relative).replace(/^\/|\/$/g, "");
}

/** Whether a relative link from `pagePath` to `path` leads to a page in the built site. */
export function isSitePage(path: string, pagePath: string, { root }: Site): boolean {
  const steps = posix.relative(posix.dirname(`/${pagePath}`), `/${path}`).split("/");
  const isPassedOver = steps.some((step) => step !== ".." && /^[._]/.test(step));
  return path === pagePath || (isAtOrUnder(path, root) && /\.mdx?$/.test(path) && !isPassedOver);
}

/** What a new page must open with. Starlight refuses a page with no title, and Sphinx warns of one that no toctree lists. */
export function frontMatterFor(title: string, site: Site | undefined): string {
  if (site?.generator === "Starlight") return `---\ntitle: ${JSON.stringify(title.replaceAll('"', "'"))}\n---\n\n`;
  return site?.generator === "Sphinx" ? "---\norphan: true\n---\n\n" : "";
}

/** Whether a page's prefix holds more than `frontMatterFor` writes. */
export function hasPersonsFrontMatter(prefix: string): boolean {
  return prefix.includes("\n") && !/^---\s+(title: ".*"|orphan: true)\s+---\s+$/.test(prefix);
}
