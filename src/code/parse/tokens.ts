import { posix } from "node:path";

/** A word, string or mark of a file. Comments, layout and the choice of quotes leave no trace in them. */
export interface Token {
  text: string;
  line: number;
}

interface Syntax {
  files: RegExp;
  comments: string[];
  strings: string[];
  isIndented?: boolean;
}

const SLASHES = "(?<!:)//(?!go:).*";
const STARS = String.raw`/\*[\s\S]*?(?:\*/|$)`;
const HASH = String.raw`(?<!\S)#(?![![]).*`;
const QUOTED = [String.raw`"(?:\\.|[^"\\\n])*"`, String.raw`'(?:\\.|[^'\\\n])*'`];
const TRIPLE_QUOTED = [String.raw`"""[\s\S]*?(?:"""|$)`, String.raw`'''[\s\S]*?(?:'''|$)`];
const REGEX_LITERAL = String.raw`(?<=[(,=:[!&|?]\s?)/(?![/*])(?:\\.|\[[^\]\n]{0,80}\]|[^/\\[\n]){1,300}/`;

const SYNTAXES: Syntax[] = [
  { files: /\.pyi?$/, comments: ["#.*"], strings: [...TRIPLE_QUOTED, ...QUOTED], isIndented: true },
  { files: /\.ya?ml$/, comments: [HASH], strings: QUOTED, isIndented: true },
  {
    files: /\.([cm]?[jt]sx?|vue|svelte|astro|json[c5]?)$/,
    comments: [SLASHES, STARS],
    strings: [...QUOTED, String.raw`\x60(?:\\[\s\S]|[^\x60\\])*\x60`, REGEX_LITERAL],
  },
  { files: /\.go$/, comments: [SLASHES, STARS], strings: [...QUOTED, String.raw`\x60[^\x60]*\x60`] },
  // A lone quote opens a lifetime in Rust, not a string.
  { files: /\.rs$/, comments: [SLASHES, STARS], strings: [String.raw`"(?:\\[\s\S]|[^"\\])*"`, String.raw`'\\?.'`] },
  {
    files:
      /(\.([ch](pp|xx)?|cc|hh|mm?|cs|java|kts?|scala|swift|dart|groovy|gradle|proto|zig|sol|s?css|less)|^go\.mod)$/,
    comments: [SLASHES, STARS],
    strings: [...TRIPLE_QUOTED, ...QUOTED],
  },
  { files: /\.(php|tf|hcl)$/, comments: [SLASHES, STARS, HASH], strings: QUOTED },
  {
    files:
      /\.(rb|rake|gemspec|(ba|z)?sh|toml|cfg|ini|exs?|p[lm]|r|jl|nix|ps1|mk|cmake)$|^(\w*file(\.\w+)?|cmakelists\.txt)$/,
    comments: [HASH],
    strings: [...TRIPLE_QUOTED, ...QUOTED],
  },
  { files: /\.(sql|lua|hs|elm)$/, comments: ["--.*", STARS], strings: QUOTED },
];
const PLAIN_TEXT: Syntax = { files: /$/, comments: [String.raw`<!--[\s\S]*?(?:-->|$)`], strings: [] };

/** Stands where an indented block ends, which in Python and YAML is meaning, not layout. */
const DEDENT = "⇤";
const OPENERS = new Set(["(", "[", "{"]);
const CLOSERS = new Set([")", "]", "}"]);
/** After these, parentheses that only wrap a long expression are a formatter's. */
const WRAPPERS = new Set(["=", ">", ":", "return", "import"]);

export function tokenize(source: string, path: string): Token[] {
  const name = posix.basename(path).toLowerCase();
  const syntax = SYNTAXES.find(({ files }) => files.test(name)) ?? PLAIN_TEXT;
  const scanned = scan(source, syntax);
  const tokens = syntax.isIndented ? withDedents(scanned, source.split("\n")) : scanned;
  return withoutOptionalMarks(tokens).map(({ text, line }) => ({ text: requoted(text), line }));
}

function scan(source: string, { comments, strings }: Syntax): Token[] {
  const others = [...strings, String.raw`\\\S`, String.raw`\d+(?:\.\w+)+`, String.raw`[\p{L}\p{N}_$]+`, String.raw`\S`];
  const pattern = new RegExp(`(${comments.join("|")})|\\n|${others.join("|")}`, "gu");
  const tokens: Token[] = [];
  let line = 1;
  for (const [text, comment] of source.matchAll(pattern)) {
    if (comment === undefined && text !== "\n" && text !== "\\") tokens.push({ text, line });
    if (text.includes("\n")) line += text.split("\n").length - 1;
  }
  return tokens;
}

/** Also drops docstrings, which are comments in all but syntax. */
function withDedents(tokens: readonly Token[], lines: readonly string[]): Token[] {
  const result: Token[] = [];
  let depth = 0;
  let indent = 0;
  for (const [index, token] of tokens.entries()) {
    const before = tokens[index - 1];
    const opensLine = depth === 0 && token.line >= (before ? before.line + before.text.split("\n").length : 0);
    if (opensLine && /^("""|''')/.test(token.text)) continue;
    if (opensLine) {
      const next = lines[token.line - 1]?.search(/\S/) ?? 0;
      if (next < indent) result.push({ text: DEDENT, line: result.at(-1)?.line ?? 1 });
      indent = next;
    }
    if (OPENERS.has(token.text)) depth++;
    if (CLOSERS.has(token.text)) depth = Math.max(0, depth - 1);
    result.push(token);
  }
  return indent > 0 ? [...result, { text: DEDENT, line: result.at(-1)?.line ?? 1 }] : result;
}

function withoutOptionalMarks(tokens: readonly Token[]): Token[] {
  const optional = optionalParentheses(tokens);
  return tokens.filter(({ text, line }, index) => {
    const next = tokens[index + 1];
    const closes = next === undefined || CLOSERS.has(next.text);
    // Python's `(1,)` is a tuple, where `(1)` is not.
    if (text === ",") return !closes || (tokens[index - 2]?.text === "(" && tokens[index - 2]?.line === next?.line);
    if (text === ";") return !closes && next?.line === line;
    return !optional.has(index);
  });
}

function optionalParentheses(tokens: readonly Token[]): Set<number> {
  const optional = new Set<number>();
  const open: number[] = [];
  for (const [close, { text, line }] of tokens.entries()) {
    if (text === "(") open.push(close);
    const start = text === ")" ? open.pop() : undefined;
    if (start === undefined) continue;
    const [after, afterThat] = [tokens[close + 1], tokens[close + 2]];
    const endsStatement = after === undefined || after.line > line || [";", ",", DEDENT].includes(after.text);
    const wrapsValue = endsStatement && WRAPPERS.has(tokens[start - 1]?.text ?? "");
    const wrapsParameter = close === start + 2 && after?.text === "=" && afterThat?.text === ">";
    if (wrapsValue || wrapsParameter) optional.add(start).add(close);
  }
  return optional;
}

function requoted(text: string): string {
  return text.length > 1 && /^["']/.test(text) ? `"${text.slice(1, -1).replace(/\\(["'])/g, "$1")}"` : text;
}
