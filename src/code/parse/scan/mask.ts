// Closing delimiters are optional throughout: a failed match would be tried again further on, in quadratic time.
const LINE_COMMENT = /\/\/[^\n]*/;
const BLOCK_COMMENT = /\/\*[\s\S]*?(?:\*\/|$)/;
const HASH_COMMENT = /#[^\n]*/;
const DOUBLE_QUOTED = /"[^"\\\n]*(?:\\[\s\S][^"\\\n]*)*"?/;
const SINGLE_QUOTED = /'[^'\\\n]*(?:\\[\s\S][^'\\\n]*)*'?/;
const CHARACTER = /'(?:[^'\\\n]|\\.\w{0,8})'/;
const TRIPLE_QUOTED = /"""[\s\S]*?(?:"""|$)|'''[\s\S]*?(?:'''|$)/;
const TEMPLATE = /`[^`\\]*(?:\\[\s\S][^`\\]*)*`?/;
const REGEX_LITERAL = /\/(?<=(?:[=(,:&|!?[]|return)\s{0,20}\/)(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.){0,100}\]){1,300}\//;
const GO_RAW = /`[^`]*`?/;
const RUST_STRINGS = /\br(#*)"[\s\S]*?(?:"\1|$)|"[^"\\]*(?:\\[\s\S][^"\\]*)*"?/;
const HEREDOC = /<<[<~-]['"]?([A-Z_]{1,30})\b[\s\S]*?(?:\n[ \t]*\1\b|$)|\n=begin[\s\S]*?(?:\n=end|$)/;

const COMMENT_START = /^(\/[/*]|#|--|""")/;

function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(patterns.map((pattern) => pattern.source).join("|"), "g");
}

const BRACES = anyOf(LINE_COMMENT, BLOCK_COMMENT, TRIPLE_QUOTED, DOUBLE_QUOTED, CHARACTER);
const SCRIPT = anyOf(LINE_COMMENT, BLOCK_COMMENT, DOUBLE_QUOTED, SINGLE_QUOTED, TEMPLATE, REGEX_LITERAL);
const HASHES = anyOf(HASH_COMMENT, TRIPLE_QUOTED, DOUBLE_QUOTED, SINGLE_QUOTED);
const DASHES = anyOf(/--[^\n]*/, BLOCK_COMMENT, DOUBLE_QUOTED, CHARACTER);

const SYNTAX: [languages: string[], pattern: RegExp][] = [
  [["TypeScript", "JavaScript", "Vue", "Svelte", "Astro"], SCRIPT],
  [["Python", "Jupyter Notebook", "Shell", "Elixir", "Perl", "R", "Julia", "PowerShell", "Nix", "HCL"], HASHES],
  [["Ruby"], anyOf(HEREDOC, HASH_COMMENT, DOUBLE_QUOTED, SINGLE_QUOTED)],
  [["PHP"], anyOf(HEREDOC, LINE_COMMENT, BLOCK_COMMENT, DOUBLE_QUOTED, SINGLE_QUOTED)],
  [["Dart", "Groovy"], anyOf(LINE_COMMENT, BLOCK_COMMENT, TRIPLE_QUOTED, DOUBLE_QUOTED, SINGLE_QUOTED)],
  [["Go"], anyOf(LINE_COMMENT, BLOCK_COMMENT, GO_RAW, DOUBLE_QUOTED, CHARACTER)],
  [["Rust"], anyOf(LINE_COMMENT, BLOCK_COMMENT, RUST_STRINGS, CHARACTER)],
  [["SQL", "Lua", "Haskell"], DASHES],
];

export interface Masked {
  /** As long as the text, with comments and the insides of strings turned to spaces. */
  code: string;
  maskedCharacters: number;
  commentCharacters: number;
}

/** An import in a comment, a docstring or a template is not an import. */
export function maskText(text: string, language: string | undefined): Masked {
  const pattern = SYNTAX.find(([languages]) => languages.includes(language ?? ""))?.[1] ?? BRACES;
  let maskedCharacters = 0;
  let commentCharacters = 0;
  const code = text.replace(pattern, (match) => {
    maskedCharacters += match.length;
    if (COMMENT_START.test(match)) commentCharacters += match.length;
    const quote = match[0] ?? "";
    const isString = match.length > 1 && (quote === '"' || quote === "'");
    return isString ? quote + " ".repeat(match.length - 2) + quote : " ".repeat(match.length);
  });
  return { code, maskedCharacters, commentCharacters };
}
