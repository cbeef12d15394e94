import { extensionOf } from "../paths.ts";

// Linguist's full list is slow to load, so the common languages are listed here.
const PROGRAMMING: Record<string, string> = {
  TypeScript: "ts tsx mts cts",
  JavaScript: "js jsx mjs cjs",
  Python: "py pyi pyx",
  Go: "go",
  Rust: "rs",
  Java: "java",
  C: "c h",
  "C++": "cc cpp cxx hh hpp hxx ipp cu",
  "C#": "cs",
  Ruby: "rb rake",
  PHP: "php",
  Swift: "swift",
  Kotlin: "kt kts",
  Scala: "scala",
  Groovy: "groovy",
  Dart: "dart",
  Vue: "vue",
  Svelte: "svelte",
  Astro: "astro",
  "Objective-C": "m mm",
  Shell: "sh bash zsh fish",
  PowerShell: "ps1 psm1",
  SQL: "sql",
  HCL: "tf hcl",
  Elixir: "ex exs",
  Erlang: "erl hrl",
  Haskell: "hs",
  OCaml: "ml mli",
  "F#": "fs",
  Clojure: "clj cljs cljc",
  Lua: "lua",
  Perl: "pl pm",
  R: "r",
  Julia: "jl",
  Zig: "zig",
  Nix: "nix",
  Solidity: "sol",
  Yacc: "y",
  Lex: "l",
  "Protocol Buffer": "proto",
  GraphQL: "graphql",
  Prisma: "prisma",
  "Jupyter Notebook": "ipynb",
};

const NOT_PROGRAMMING: Record<string, string> = {
  Markdown: "md mdx markdown",
  reStructuredText: "rst",
  AsciiDoc: "adoc asciidoc",
  Text: "txt rdoc",
  JSON: "json jsonc json5",
  YAML: "yml yaml",
  TOML: "toml",
  XML: "xml",
  INI: "ini cfg conf properties",
  HTML: "html htm erb",
  CSS: "css scss sass less",
};

export interface Language {
  name: string;
  isProgramming: boolean;
}

function byExtension(table: Record<string, string>, isProgramming: boolean): [string, Language][] {
  return Object.entries(table).flatMap(([name, extensions]) =>
    extensions.split(" ").map((extension): [string, Language] => [extension, { name, isProgramming }]),
  );
}

const COMMON = new Map([...byExtension(PROGRAMMING, true), ...byExtension(NOT_PROGRAMMING, false)]);

export function commonLanguageOf(path: string): Language | undefined {
  return COMMON.get(extensionOf(path));
}

/** Languages by extension. `includeRare` asks for all that Linguist knows, for a repository written in something else. */
export async function loadLanguages(includeRare: boolean): Promise<ReadonlyMap<string, Language>> {
  if (!includeRare) return COMMON;
  const rare = Object.values(await import("linguist-languages")).flatMap((language) => {
    const extensions: readonly string[] = "extensions" in language ? language.extensions : [];
    if (language.type !== "programming") return [];
    return byExtension({ [language.name]: extensions.join(" ").replaceAll(".", "").toLowerCase() }, true);
  });
  return new Map([...rare.filter(([extension]) => extension !== ""), ...COMMON]);
}
