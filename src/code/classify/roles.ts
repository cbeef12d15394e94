import type { CodeFile, FileRole } from "../codebase.ts";
import { fileNameOf } from "../paths.ts";
import type { Language } from "./languages.ts";

const MANIFEST =
  /^(package\.json|deno\.jsonc?|pyproject\.toml|setup\.(py|cfg)|requirements\.txt|Cargo\.toml|go\.(mod|work)|pom\.xml|(build|settings)\.gradle(\.kts)?|Gemfile|composer\.json|Package\.swift|mix\.exs|pubspec\.yaml|build\.sbt|pnpm-workspace\.yaml|Chart\.yaml)$|\.(gemspec|[cf]sproj|cabal)$/;
const BUILD =
  /^((GNU)?[Mm]akefile(\.am)?|\.?[Jj]ustfile|Rakefile|Taskfile\.ya?ml|CMakeLists\.txt|configure\.ac|meson\.build|BUILD(\.bazel)?|build\.(rs|zig)|Jenkinsfile|Procfile|tox\.ini|noxfile\.py|[gG](ulp|runt)file\.js|(docker-)?compose\.ya?ml|gradlew|mvnw)$|^(Docker|Container)file|^[tj]sconfig.*\.json$|^\..*rc\.[cm]?js$|\.(mk|cmake|m4|sln)$/;
const TOOL_CONFIG = /\.config(\.\w+)?\.[cm]?[jt]s$/;
const CI =
  /^(\.github\/workflows\/|\.circleci\/|\.buildkite\/|\.ci\/|\.gitlab-ci\.yml$|\.travis\.yml$|azure-pipelines\.yml$)/;
const README = /^readme(\.(md|markdown|mdx|rst|txt|adoc|rdoc|org))?$/i;
const DOC =
  /\.(md|markdown|mdx|rst|adoc|asciidoc|rdoc)$|^(licen[cs]e|copying|notice|authors|news|changes|changelog|contributing|hacking|install)(\.txt)?$/i;

const TEST_FOLDER =
  /(^|\/)(tests?|__\w*(tests?|mocks|fixtures|snapshots)\w*__|specs?|e2e|cypress|test[-_]?(data|suite|utils?|helpers?)|fixtures?|bench(es|marks?|suite)?|fuzz(ing)?|[\w.-]+[-_.]tests?|tests?-[\w-]+)\//i;
const TEST_SOURCE_SET = /(^|\/)([\w.]+Tests|src\/\w+Test)\//;
const TEST_NAME =
  /[._-](test|spec|bench)s?\.\w+$|\.(test-d|stories)\.\w+$|^test_.*\.\w+$|^(conftest|tests)\.py$|[a-z\d](Tests?|IT)\.(java|kt|cs|swift|php|scala)$/;
const EXAMPLE_FOLDER = /(^|\/)(_?examples?|samples?|demos?|playgrounds?|tutorials?|template-[\w-]+|starters?)\//i;
const DOC_FOLDER = /^(docs?|documentation|website|guides|man)\//i;
const TOOLING_FOLDER = /^(\.[^/]+|ci|hack|build-logic|buildSrc)\/|^((packages|apps|crates)\/[^/]+\/)?scripts\//;
/** Below it, folders are package names: `com/example/` holds no examples. */
const JVM_PACKAGES = /(?<=(^|\/)src\/\w+\/)(java|kotlin|scala|groovy)\/.*/;

export function isManifestName(name: string): boolean {
  return MANIFEST.test(name);
}

export function isCiPath(path: string): boolean {
  return CI.test(path);
}

export function roleOf(path: string, language: Language | undefined): FileRole {
  const name = fileNameOf(path);
  const place = path.replace(JVM_PACKAGES, "");
  if (CI.test(path)) return "build";
  if (EXAMPLE_FOLDER.test(place)) return "example";
  if (TEST_FOLDER.test(place) || TEST_SOURCE_SET.test(place)) return "test";
  if (README.test(name)) return "readme";
  if (MANIFEST.test(name)) return "manifest";
  if (BUILD.test(name) || (TOOL_CONFIG.test(name) && !path.includes("src/"))) return "build";
  if (DOC.test(name) || DOC_FOLDER.test(path)) return "doc";
  if (!language?.isProgramming) return "other";
  if (TEST_NAME.test(name)) return "test";
  return TOOLING_FOLDER.test(path) ? "build" : "source";
}

/** A change log mentions names that were removed long ago, so it is no evidence that a name exists or matters. */
export function isChangeLog({ path, role }: Pick<CodeFile, "path" | "role">): boolean {
  return role === "doc" && /(^|\/)(change|history|news|release[-_]?notes)[^/]*$/i.test(path);
}
