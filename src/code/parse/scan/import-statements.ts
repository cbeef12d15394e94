/** `code` is `text` masked: statements are found in `code`, and their quoted names are read from `text`. */
type Finder = (code: string, text: string) => string[];

function captured(pattern: RegExp): Finder {
  return (code, text) =>
    [...code.matchAll(pattern)].flatMap(({ indices }) => {
      const span = indices?.slice(1).find(Boolean);
      return span ? [text.slice(...span)] : [];
    });
}

function withoutAlias(name: string): string {
  return name.trim().split(/\s/)[0] ?? "";
}

/** `a::{b, c::{d, self}}` becomes `a::b`, `a::c::d` and `a::c::self`. */
function expandGroups(list: string): string[] {
  const names: string[] = [];
  const prefixes = [""];
  for (const [, piece = "", delimiter] of list.matchAll(/([^{},]*)([{},]|$)/g)) {
    const name = prefixes.at(-1) + withoutAlias(piece);
    if (delimiter === "{") prefixes.push(name);
    else if (piece.trim() !== "") names.push(name);
    if (delimiter === "}" && prefixes.length > 1) prefixes.pop();
  }
  return names;
}

function python(code: string): string[] {
  const statements = code.matchAll(/^[ \t]*(?:from +([\w.]+) +)?import +(\([^()]*\)|(?:[^\n;\\]|\\\n)*)/gm);
  return [...statements].flatMap(([, module, list = ""]) => {
    const names = list.replace(/[()\\]/g, " ").split(",");
    const prefix = module === undefined ? "" : module.replace(/\w$/, "$&.");
    return names.map(withoutAlias).flatMap((name) => (name ? [prefix + name] : []));
  });
}

function go(code: string, text: string): string[] {
  return [...code.matchAll(/^import\b(?: *\([^()]*\)|.*)/gm)].flatMap(({ 0: statement, index }) =>
    captured(/"( +)"/dg)(statement, text.slice(index, index + statement.length)),
  );
}

function rust(code: string): string[] {
  const used = [...code.matchAll(/^([ \t]*)(?:pub(?:\([\w :]+\))? )?use ([\w\s:{},*#]{1,4000});/gm)].flatMap(
    // Indented, `super` is usually an inline module's way of naming this very file.
    ([, indent, list = ""]) => (indent && /^(super|self)\b/.test(list) ? [] : expandGroups(list)),
  );
  const modules = [...code.matchAll(/^(?:pub(?:\([\w :]+\))? )?mod (\w+);/gm)].map(([, name]) => `self::${name}`);
  const crates = [...code.matchAll(/^(?:pub )?extern crate (\w+)/gm)].map(([, name = ""]) => name);
  return [...used, ...modules, ...crates, ...(code.match(/\bcrate(?:::\w+)+(?![\w:])/g) ?? [])];
}

function ruby(code: string, text: string): string[] {
  const relative = captured(/\brequire_relative[ (]['"]( +)['"]/dg)(code, text).map((name) => `./${name}`);
  const required = captured(/\b(?:(?<!(?<!Kernel)\.)require[ (]|autoload[ (]:\w+, *)['"]( +)['"]/dg)(code, text);
  const autoloaded = captured(/\bautoload (:\w+)[ \t]*$/dgm)(code, text);
  return [...relative, ...required, ...autoloaded];
}

function grouped(pattern: RegExp): Finder {
  return (code, text) => captured(pattern)(code, text).flatMap(expandGroups);
}

const script = captured(/\b(?:(?:from|import) {0,3}|(?:require|import)\(\s{0,200})['"]( {1,300})['"]/dg);
const includes = captured(/^[ \t]*#[ \t]*(?:include|import)[ \t]*(?:"( +)"|(<[^>\n]{1,300}>))/dgm);
const jvm = grouped(/^import +(?:static +)?([\w.]+(?:\*|\{[^{}]{1,1000}\})?)/dgm);

const FINDERS: Record<string, Finder> = {
  TypeScript: script,
  JavaScript: script,
  Vue: script,
  Svelte: script,
  Astro: script,
  Python: python,
  "Jupyter Notebook": python,
  Go: go,
  Rust: rust,
  Ruby: ruby,
  C: includes,
  "C++": includes,
  "Objective-C": includes,
  Yacc: includes,
  Java: jvm,
  Kotlin: jvm,
  Scala: jvm,
  Groovy: jvm,
  "C#": captured(/^[ \t]*(?:using (?:static |\w+ = )?([\w.]+)|(global using [\w.]+));/dgm),
  PHP: (code, text) => [
    ...grouped(/^use (?:function |const )?([\w\\\s{},]{1,2000});/dgm)(code, text),
    ...captured(/\b(?<!->|::)(?:require|include)(?:_once)?[ (]{1,3}(?:__DIR__ ?\. ?)?['"]( +)['"]/dg)(code, text),
  ],
  Swift: captured(/^[ \t]*(?:@?\w+ )?import (?:(?:class|struct|enum|protocol|func) )?(\w+)/dgm),
  Elixir: grouped(/^[ \t]*(?:alias|import|use|require) ([A-Z][\w.]*(?:\{[^{}]{1,1000}\})?)/dgm),
  Dart: captured(/^(?:import|export|part) ['"]( +)['"]/dgm),
  Shell: captured(/^[ \t]*(?:source|\.) +(?:"( +)"|([\w./-]+))/dgm),
  HCL: captured(/^[ \t]*source +=[ \t]*"( +)"/dgm),
  Lua: captured(/\brequire[ (]{0,2}['"]( +)['"]/dg),
  Zig: captured(/@import\("( +)"/dg),
};

/** What a file imports, as it spells it, with groups written out. */
export function findImports(code: string, text: string, language: string | undefined): string[] {
  return [...new Set(FINDERS[language ?? ""]?.(code, text))];
}
