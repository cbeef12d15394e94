import { fileNameOf } from "../paths.ts";

interface CommentForm {
  /** Matches the comment wherever it starts. */
  pattern: string;
  /** Matches a line that holds only such a comment. Block comments have none. */
  wholeLine?: RegExp;
}

/**
 * How a language writes comments and strings. The patterns are the sources of regular expressions.
 * Wikis store fingerprints of tokens, so changing `files`, `pattern` or `strings` can make published wikis look stale.
 */
export interface Syntax {
  /** Matches the file's name in lower case. */
  files: RegExp;
  comments: CommentForm[];
  strings: string[];
  /** Further patterns that only `maskText` blanks. Adding one leaves fingerprints as they are. */
  maskOnly?: string[];
  /** When `'a'` and `"a"` are the same string: always, or if it holds nothing that one of them expands. Unset, never. */
  quotesAlike?: "always" | "if-plain";
  /** What counts as one token, in a language where a space between marks changes the meaning. */
  word?: string;
  /** Indentation delimits blocks. */
  isIndented?: boolean;
  /** `tokenize` reads the file as plain text, comments included. */
  isTokenizedAsText?: boolean;
}

const SLASHES = { pattern: "(?<!:)//(?!go:).*", wholeLine: /^\s*\/\// };
const STARS = { pattern: String.raw`/\*[\s\S]*?(?:\*/|$)` };
const HASH = { pattern: String.raw`(?<!\S)#(?![![]).*`, wholeLine: /^\s*#+(\s|$)/ };
const PYTHON_HASH = { ...HASH, pattern: "#.*" };
const DASHES = { pattern: "--.*", wholeLine: /^\s*--(\s|$)/ };
/** In an unknown language these marks may be operators, so they count only at the start of a line. */
const LEADING_MARK = {
  pattern: String.raw`(?<![^\n])[ \t]*(?:(?:#+|--)(?!\S)|[;%]).*`,
  wholeLine: /^\s*((#+|--)(\s|$)|[;%])/,
};

const DOUBLE_QUOTED = String.raw`"(?:\\.|[^"\\\n])*"`;
const QUOTED = [DOUBLE_QUOTED, String.raw`'(?:\\.|[^'\\\n])*'`];
const ALL_QUOTED = [String.raw`"""[\s\S]*?(?:"""|$)`, String.raw`'''[\s\S]*?(?:'''|$)`, ...QUOTED];
const CHARACTER = String.raw`'\\?.'`;
const TEMPLATE = String.raw`\x60(?:\\[\s\S]|[^\x60\\])*\x60`;
const HEREDOC = String.raw`<<[<~-]['"]?(?<tag>[A-Z_]{1,30})\b[\s\S]*?(?:\n[ \t]*\k<tag>\b|$)`;

/** Only what comes before it tells a regular expression from a division. */
function regexLiteralAfter(before: string): string {
  return String.raw`/(?<=${before}\s?/)(?![/*])(?:\\.|\[[^\]\n]{0,80}\]|[^/\\[\n]){1,300}/`;
}

/** The first row that matches a file applies. */
const SYNTAXES: Syntax[] = [
  { files: /\.pyi?$/, comments: [PYTHON_HASH], strings: ALL_QUOTED, quotesAlike: "always", isIndented: true },
  { files: /\.ya?ml$/, comments: [HASH], strings: QUOTED, quotesAlike: "if-plain", isIndented: true },
  {
    files: /\.([cm]?[jt]sx?|vue|svelte|astro|json[c5]?)$/,
    comments: [SLASHES, STARS],
    strings: [...QUOTED, TEMPLATE, regexLiteralAfter("[(,=:[!&|?]")],
    quotesAlike: "always",
    maskOnly: [regexLiteralAfter(String.raw`(?:return|[(,=:[!&|?]\s{1,20})`)],
  },
  {
    files: /\.go$/,
    comments: [SLASHES, STARS],
    // A directive is read whole, or the `/*` of `//go:embed dir/*.json` would open a comment.
    strings: [...QUOTED, String.raw`\x60[^\x60]*\x60`, "//go:.*"],
  },
  {
    files: /\.rs$/,
    comments: [SLASHES, STARS],
    // A lone single quote opens a lifetime, not a string.
    strings: [String.raw`"(?:\\[\s\S]|[^"\\])*"`, CHARACTER],
    maskOnly: [String.raw`\br(?<hashes>#*)"[\s\S]*?(?:"\k<hashes>|$)`],
  },
  {
    files: /(\.([ch](pp|xx)?|cc|hh|mm?|cs|java|kts?|scala|swift|zig)|^go\.mod)$/,
    comments: [SLASHES, STARS],
    strings: ALL_QUOTED,
  },
  {
    files: /\.(dart|groovy|gradle|proto|sol|s?css|less)$/,
    comments: [SLASHES, STARS],
    strings: ALL_QUOTED,
    quotesAlike: "if-plain",
  },
  {
    files: /\.(ba|z)?sh$/,
    comments: [HASH],
    strings: ALL_QUOTED,
    quotesAlike: "if-plain",
    word: String.raw`[^\s"'\\;|&(){}<>]+`,
    maskOnly: [HEREDOC],
  },
  {
    files: /\.(php|tf|hcl)$/,
    comments: [SLASHES, STARS, HASH],
    strings: QUOTED,
    quotesAlike: "if-plain",
    maskOnly: [HEREDOC],
  },
  {
    files: /\.(rb|rake|gemspec|toml|cfg|ini|exs?|p[lm]|r|jl|nix|ps1|mk|cmake)$|^(\w*file(\.\w+)?|cmakelists\.txt)$/,
    comments: [HASH],
    strings: ALL_QUOTED,
    quotesAlike: "if-plain",
    maskOnly: [HEREDOC, String.raw`\n=begin[\s\S]*?(?:\n=end|$)`],
  },
  { files: /\.lua$/, comments: [DASHES], strings: QUOTED, quotesAlike: "always" },
  { files: /\.(sql|hs|elm)$/, comments: [DASHES, STARS], strings: QUOTED },
  { files: /\.(pyx|ipynb|fish|psm1)$/, comments: [PYTHON_HASH], strings: ALL_QUOTED, isTokenizedAsText: true },
];

const UNKNOWN: Syntax = {
  files: /$/,
  comments: [SLASHES, STARS, LEADING_MARK],
  strings: [DOUBLE_QUOTED, CHARACTER],
  isTokenizedAsText: true,
};

export const PLAIN_TEXT: Syntax = {
  files: /$/,
  comments: [{ pattern: String.raw`<!--[\s\S]*?(?:-->|$)` }],
  strings: [],
};

export function syntaxOf(path: string): Syntax {
  const name = fileNameOf(path).toLowerCase();
  return SYNTAXES.find(({ files }) => files.test(name)) ?? UNKNOWN;
}

export function commentPattern({ comments }: Syntax): string {
  return comments.map(({ pattern }) => pattern).join("|");
}

export function isLineComment(line: string, { comments }: Syntax): boolean {
  return comments.some(({ wholeLine }) => wholeLine?.test(line));
}

/** Whether a line is a comment, or part of a block comment, in any of the common languages. */
export function looksLikeComment(line: string): boolean {
  return [SLASHES, HASH, DASHES].some(({ wholeLine }) => wholeLine.test(line)) || /^\s*(\/\*|\*(\s|\/|$))/.test(line);
}
