import { entriesAt, readJson, readToml, stringAt, valueAt } from "../../../code/parse/manifests/declared.ts";
import { fileNameOf } from "../../../code/paths.ts";
import { TOP } from "../../document/state.ts";
import { type Finding, identify } from "./finding.ts";
import type { Past } from "./history.ts";

/** What a manifest promises to those who install the project. */
interface Promises {
  version?: string | undefined;
  executables?: string[];
  /** Import paths beside the package's own name. */
  modules?: string[];
  /** The least version of each runtime. */
  runtimes?: Record<string, string | undefined>;
}

/** Files that are executables by their place alone. */
const EXECUTABLE =
  /(?:^|\/)(?:cmd\/[^/]+\/main\.go|src\/bin\/[^/]+(?:\.rs|\/main\.rs)|__main__\.py)$|^(?:bin|exe)\/[^/.][^/]*$/;
const EXCERPT_LINES = 40;

const keysAt = (data: unknown, ...keys: string[]): string[] => entriesAt(data, ...keys).map(([key]) => key);
const first = (pattern: RegExp, text: string): string | undefined => pattern.exec(text)?.[1];

const READERS: [name: RegExp, read: (text: string) => Promises][] = [
  [
    /^(package|composer|deno)\.jsonc?$/,
    (text) => {
      const data = readJson(text);
      const bin = valueAt(data, "bin");
      const engines = keysAt(data, "engines").map((name) => [name, stringAt(data, "engines", name)]);
      return {
        version: stringAt(data, "version"),
        executables:
          typeof bin === "string"
            ? [fileNameOf(stringAt(data, "name") ?? bin)]
            : Array.isArray(bin)
              ? bin.map(String)
              : keysAt(bin),
        modules: keysAt(data, "exports").filter((key) => key.startsWith("./") && !key.endsWith(".json")),
        runtimes: { ...Object.fromEntries(engines), PHP: stringAt(data, "require", "php") },
      };
    },
  ],
  [
    /^pyproject\.toml$/,
    (text) => {
      const data = readToml(text);
      const [project, poetry] = [valueAt(data, "project"), valueAt(data, "tool", "poetry")];
      return {
        version: stringAt(project, "version") ?? stringAt(poetry, "version"),
        executables: [...keysAt(project, "scripts"), ...keysAt(project, "gui-scripts"), ...keysAt(poetry, "scripts")],
        runtimes: { Python: stringAt(project, "requires-python") ?? stringAt(poetry, "dependencies", "python") },
      };
    },
  ],
  [
    /^setup\.(py|cfg)$/,
    (text) => ({
      version: first(/\bversion ?= ?["']?(\d[\w.]*)/, text),
      executables: [...text.matchAll(/([\w-]{1,80}) ?= ?[\w.]{1,200}:\w/g)].map(([, name = ""]) => name),
      runtimes: { Python: first(/\bpython_requires ?= ?["']?([^"'\n]+)/, text) },
    }),
  ],
  [
    /^Cargo\.toml$/,
    (text) => {
      const data = readToml(text);
      const field = (key: string) => stringAt(data, "package", key) ?? stringAt(data, "workspace", "package", key);
      return {
        version: field("version"),
        executables: entriesAt(data, "bin").flatMap(([, binary]) => stringAt(binary, "name") ?? []),
        runtimes: { Rust: field("rust-version") },
      };
    },
  ],
  [
    /^go\.mod$/,
    (text) => ({ version: first(/^module .*\/v(\d+)$/m, text) ?? "1", runtimes: { Go: first(/^go (\S+)/m, text) } }),
  ],
  [
    /^pom\.xml$/,
    (text) => ({
      version: first(
        /<version>([^<]+)/,
        text.replace(/<parent>[\s\S]*?<\/parent>/, "").split(/<dependenc|<build>/)[0] ?? "",
      ),
      runtimes: { Java: first(/<(?:java\.version|maven\.compiler\.(?:release|source))>([\d.]+)/, text) },
    }),
  ],
  [
    /^build\.gradle/,
    (text) => ({
      version: first(/^version ?=? ?["'](\d[^"']*)/m, text),
      runtimes: {
        Java: first(/(?:JavaLanguageVersion\.of\(|jvmToolchain\(|sourceCompatibility\D{1,30})([\d._]+)/, text)?.replace(
          "_",
          ".",
        ),
        "Android SDK": first(/\bminSdk\D{1,12}(\d+)/, text),
      },
    }),
  ],
  [
    /\.gemspec$/,
    (text) => ({
      version: first(/\.version\s*=\s*["']([\d.]+)/, text),
      runtimes: { Ruby: first(/required_ruby_version\s*=[^"'\n]*["']([^"']+)/, text) },
    }),
  ],
  [
    /\.[cf]sproj$/,
    (text) => ({
      version: first(/<Version>([^<]+)/, text),
      runtimes: { ".NET": first(/<TargetFrameworks?>([^<]+)/, text) },
    }),
  ],
  [
    /^mix\.exs$/,
    (text) => ({
      version: first(/version:? "([\d.]+)/, text),
      runtimes: { Elixir: first(/\belixir: "([^"]+)/, text) },
    }),
  ],
];

/** News of the project as a whole, which no citation would notice: what it ships, and what it needs to run. */
export async function projectFindings(past: Past, covers: (path: string) => boolean): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const { kind, path, oldPath } of past.changes.filter((change) => covers(change.path))) {
    const file = past.head.files.get(path);
    if (!file || file.excluded || file.role === "test" || file.role === "example") continue;
    const about = { sectionId: TOP, cause: { since: past.base.commit, path } };
    if (kind === "added" && EXECUTABLE.test(path)) {
      const excerpts = [{ path, lines: { start: 1, end: EXCERPT_LINES } }];
      const identity = identify("executable", path);
      findings.push({ ...about, text: `${path} is a new executable`, subject: path, excerpts, ...identity });
    }
    const read = READERS.find(([name]) => name.test(fileNameOf(path)))?.[1];
    const revision = read && (await past.revision(oldPath));
    if (!read || !revision) continue;
    const { before, after, hunks } = revision;
    for (const { text, word } of newsOf(read(before.lines.join("\n")), read(after.lines.join("\n")), path)) {
      const hunk = hunks.find((each) =>
        after.lines.slice(each.after.start - 1, each.after.end).some((line) => line.includes(word)),
      );
      const excerpts = hunk ? [{ path, lines: hunk.after, change: { revision, hunks: [hunk] } }] : [];
      findings.push({ ...about, text, subject: word, excerpts, ...identify("project", text) });
    }
  }
  return findings;
}

/** `word` finds the line that says it. */
function newsOf(before: Promises, after: Promises, path: string): { text: string; word: string }[] {
  const added = (key: "executables" | "modules"): string[] =>
    after[key]?.filter((name) => !before[key]?.includes(name)) ?? [];
  const news = [
    ...added("executables").map((word) => ({ text: `${path} ships a new executable, \`${word}\``, word })),
    ...added("modules").map((word) => ({ text: `${path} exports a new public module, \`${word}\``, word })),
  ];
  const [oldMajor, major] = [before, after].map(({ version }) => releasedMajor(version));
  if (major !== undefined && oldMajor !== undefined && major > oldMajor) {
    news.push({ text: `${path} went to major version ${major}`, word: after.version ?? String(major) });
  }
  for (const [runtime, range] of Object.entries(after.runtimes ?? {})) {
    const least = minimumOf(range);
    if (least && least !== minimumOf(before.runtimes?.[runtime])) {
      news.push({ text: `${path} now needs ${runtime} ${least} or later`, word: least.replace(/\.0$/, "") });
    }
  }
  return news;
}

/** `2.0.0-beta.1` comes before version 2. */
function releasedMajor(version: string | undefined): number | undefined {
  const [, major, preview] = /^v?(\d+)((?:\.0)*[-.]?[a-z])?/i.exec(version ?? "") ?? [];
  return major === undefined ? undefined : Number(major) - (preview ? 1 : 0);
}

/** The major and minor parts of the first version that is not an upper bound. */
function minimumOf(range: string | undefined): string | undefined {
  const [, major, minor = "0"] = /(\d+)(?:\.(\d+))?/.exec(range?.replace(/(?:<=?|!=) ?[\d.]+/g, "") ?? "") ?? [];
  return major && `${major}.${minor}`;
}
