const NAME = String.raw`[\p{L}_$][\p{L}\p{N}_$]*(?:-[\p{L}\p{N}_]+)*`;
/** `parse`, `Url.parse()`, `new Map<K, V>()`, `@app.route("/")`, `Post#save!`, `db:seed`, `--dry-run`, `*gin.Context`. */
const IDENTIFIER = new RegExp(
  String.raw`^(?:new |await |class |def |fn |func )?(?:--|[@&*:.#]{1,2})?(${NAME}(?:(?:\.|::?|#|->|\\)${NAME})*)[?!]?(?:[(<[].*[)>\]])?$`,
  "u",
);
const FILE_EXTENSIONS = `
  c cc cpp cxx h hpp cs go rs java kt kts scala swift rb rake gemspec erb php py pyi js jsx mjs cjs ts tsx mts cts vue
  svelte astro ex exs erl hs lua dart zig sh bash zsh ps1 bat sql proto graphql tf json jsonc yml yaml toml ini cfg conf
  xml csproj sln gradle properties lock mod sum mk cmake md mdx rst adoc txt html css scss csv png jpg svg ipynb`;
const FILE_EXTENSION = new RegExp(String.raw`\.(${FILE_EXTENSIONS.trim().replace(/\s+/g, "|")})$`);
const FILE_WITHOUT_EXTENSION =
  /^(Makefile|Dockerfile|Gemfile|Rakefile|Procfile|Justfile|\.[a-z]+(rc|ignore)|\.env(\.\w+)*)$/;
const PATH_CHARACTERS = /^[\p{L}\p{N}_.@+*/[\](){},$-]+$/u;

export function hasFileExtension(text: string): boolean {
  return FILE_EXTENSION.test(text);
}

/** The path that a code span names, without `./` or line numbers. Undefined when it does not look like one. */
export function asPath(code: string): string | undefined {
  const path = code.replace(/(:\d+(-\d+)?|#L\d+(-L?\d+)?|(?<=\.py)::[\w:]+)$/, "").replace(/^\.\//, "");
  if (FILE_WITHOUT_EXTENSION.test(path)) return path;
  if (!PATH_CHARACTERS.test(path) || !/\p{L}/u.test(path) || /\w\(|^\$/.test(path)) return undefined;
  if (path.includes("/")) return path;
  // `.ts` and `*.d.ts` name a kind of file.
  return hasFileExtension(path) && !/^\*?\./.test(path) ? path : undefined;
}

/** The names in a code span that is one identifier, outermost first: `Url.parse(text)` gives `Url` and `parse`. */
export function asNames(code: string): string[] | undefined {
  if (/^\.[a-z.]+$/.test(code) && hasFileExtension(code)) return undefined;
  const assigned = /^(\$?[A-Z][A-Z\d_]+|--[\w-]+)=\S*$/.exec(code)?.[1];
  return IDENTIFIER.exec(assigned ?? code)?.[1]?.split(/\.|::?|#|->|\\/);
}

/** Whether a word is spelled as only code is: `parseUrl`, `URLParser`, `parse_url`, `parse()`, `Url.parse`. */
export function isSpelledAsCode(word: string): boolean {
  return /\p{Ll}\p{Lu}|\p{Lu}{2}\p{Ll}{2}|_|\(\)$|::|[\w$]{2}[.#][\p{L}_]{2}/u.test(word);
}

/** Other spellings that code derives from a name: the flag `--dry-run` comes from a field `dry_run` or `dryRun`. */
export function spellingsOf(name: string): string[] {
  const bare = name.replace(/^\$(?=.)/, "");
  if (!bare.includes("-")) return [bare];
  const camel = bare.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  return [bare, bare.toLowerCase(), bare.replaceAll("-", "_"), camel];
}
