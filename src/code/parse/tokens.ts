import { commentPattern, PLAIN_TEXT, type Syntax, syntaxOf } from "./syntax.ts";

/** A word, string or punctuation mark. Changing comments, layout or the style of quotes changes no token. */
export interface Token {
  text: string;
  line: number;
}

/** Marks the end of each indented block, since in Python and YAML indentation changes the meaning. */
export const DEDENT = "⇤";
/** What double quotes expand and single quotes do not, in a shell, Ruby, Perl, PHP or Groovy. */
const EXPANDED = /[$`\\]|#[{@]|(?<![\w/])@\w+(?![\w/-])/;
const OPENERS = new Set(["(", "[", "{"]);
const CLOSERS = new Set([")", "]", "}"]);
/** A formatter may wrap the expression after one of these in parentheses. */
const WRAPPERS = new Set(["=", ">", ":", "return", "import"]);

export function tokenize(source: string, path: string): Token[] {
  const own = syntaxOf(path);
  const syntax = own.isTokenizedAsText ? PLAIN_TEXT : own;
  const all = lex(source, syntax);
  const tokens = syntax.isIndented ? withDedents(all, source.split("\n")) : all;
  return withoutOptionalMarks(tokens).map(({ text, line }) => ({ text: requoted(text, syntax), line }));
}

function lex(source: string, syntax: Syntax): Token[] {
  const others = [
    ...syntax.strings,
    ...(syntax.word ? [syntax.word] : []),
    String.raw`\\\S`,
    String.raw`\d+(?:\.\w+)+`,
    String.raw`[\p{L}\p{N}_$]+`,
    String.raw`\S`,
  ];
  const pattern = new RegExp(`(${commentPattern(syntax)})|\\n|${others.join("|")}`, "gu");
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
  const indents: number[] = [];
  const closeTo = (indent: number): void => {
    for (; (indents.at(-1) ?? 0) > indent; indents.pop()) result.push({ text: DEDENT, line: result.at(-1)?.line ?? 1 });
  };
  for (const [index, token] of tokens.entries()) {
    const before = tokens[index - 1];
    const opensLine = depth === 0 && token.line >= (before ? before.line + before.text.split("\n").length : 0);
    if (opensLine && /^("""|''')/.test(token.text)) continue;
    if (opensLine) {
      const next = lines[token.line - 1]?.search(/\S/) ?? 0;
      closeTo(next);
      if (next > (indents.at(-1) ?? 0)) indents.push(next);
    }
    if (OPENERS.has(token.text)) depth++;
    if (CLOSERS.has(token.text)) depth = Math.max(0, depth - 1);
    result.push(token);
  }
  closeTo(0);
  return result;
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

function requoted(text: string, { quotesAlike }: Syntax): string {
  const isAlike = quotesAlike === "always" || (quotesAlike === "if-plain" && !EXPANDED.test(text));
  return isAlike && text.length > 1 && /^["']/.test(text) ? `"${text.slice(1, -1).replace(/\\(["'])/g, "$1")}"` : text;
}
