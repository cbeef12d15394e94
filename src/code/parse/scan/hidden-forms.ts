/** A comment that may hold another, which no regular expression can match. */
export interface NestingComment {
  start: string;
  /** Global. The group `deeper` opens a level, `outermost` ends only the first, and any other match ends one. */
  marks: RegExp;
}

/** Ways of hiding text that `Syntax` leaves out. Only scans use them, so adding one changes no stored fingerprint. */
export interface HiddenForms {
  comments?: string[];
  strings?: string[];
  nesting?: NestingComment;
}

/** `Syntax` spares `://` for the sake of URLs, and so misses `default:// note`. */
const SLASHES_AFTER_COLON = "(?<=:)// .*";
const NESTED_STARS: HiddenForms = {
  comments: [SLASHES_AFTER_COLON],
  nesting: { start: String.raw`/\*`, marks: /(?<deeper>\/\*)|\*\//g },
};
const LONG_DOUBLE_QUOTED = String.raw`"(?:\\[\s\S]|[^"\\])*"`;
const LONG_SINGLE_QUOTED = String.raw`'(?:\\[\s\S]|[^'\\])*'`;
/** Where a regular expression may hold a lone quote, only a string that is plainly a value may span lines. */
const LONG_VALUE = String.raw`(?=["'])(?<=(?:=|\w\(|\w |^: |\n: ) ?)(?!"""|''')(?:${LONG_DOUBLE_QUOTED}|${LONG_SINGLE_QUOTED})`;
/** Ruby's `%q(…)` and Elixir's `~s(…)`. */
const BRACKETED = String.raw`(?:\((?:[^()]|\([^()]*\))*\)|\{(?:[^{}]|\{[^{}]*\})*\}|\[[^[\]]*\]|\|[^|]*\||/(?:\\.|[^/\\])*/)`;
const CODE_SAMPLE = String.raw`<(?<element>pre|code)\b[^<>\n]{0,200}>[^<]*</\k<element>>`;

function heredoc(opener: string, condition = ""): string {
  return String.raw`${opener}['"\\]?(?<word>[A-Za-z_]\w{0,40})\b${condition}[\s\S]*?(?:\n[ \t]*\k<word>\b|$)`;
}

const SCRIPT: HiddenForms = { comments: [SLASHES_AFTER_COLON], strings: [CODE_SAMPLE] };
const COMPONENT: HiddenForms = { ...SCRIPT, comments: [SLASHES_AFTER_COLON, String.raw`<!--[\s\S]*?(?:-->|$)`] };
const C_FAMILY: HiddenForms = {
  comments: [String.raw`//(?:.*\\\n)*.*`],
  strings: [String.raw`\b(?:u8|[uUL])?R"(?<delimiter>[^\s()\\]{0,16})\([\s\S]*?(?:\)\k<delimiter>"|$)`],
  nesting: {
    start: String.raw`#[ \t]*if[ \t]+0(?=[ \t]*(?:\n|/[/*]))`,
    marks: /^[ \t]*#[ \t]*(?:(?<deeper>if)|(?<outermost>el)|endif)\w*/gm,
  },
};

export const HIDDEN_FORMS: Record<string, HiddenForms> = {
  TypeScript: SCRIPT,
  JavaScript: SCRIPT,
  Vue: COMPONENT,
  Svelte: COMPONENT,
  Astro: COMPONENT,
  C: C_FAMILY,
  "C++": C_FAMILY,
  "Objective-C": C_FAMILY,
  Yacc: C_FAMILY,
  Rust: NESTED_STARS,
  Kotlin: NESTED_STARS,
  Scala: NESTED_STARS,
  Swift: NESTED_STARS,
  Dart: NESTED_STARS,
  Groovy: { strings: [String.raw`\$/[\s\S]*?(?:/\$|$)`] },
  "C#": { strings: [String.raw`@\$?"(?:[^"]|"")*"`] },
  Python: { strings: [String.raw`(?<quote>"""|''')(?:\\[\s\S]|[^\\])*?(?:\k<quote>|\\?$)`] },
  PHP: {
    comments: [String.raw`(?:#(?!\[)|//).*?(?=\?>|\n|$)`],
    // The first two are the page around the code.
    strings: [
      String.raw`^(?!<\?)[\s\S]*?<\?`,
      String.raw`\?>[\s\S]*?(?:<\?|$)`,
      heredoc("<<< ?"),
      LONG_DOUBLE_QUOTED,
      LONG_SINGLE_QUOTED,
    ],
  },
  Ruby: {
    comments: [
      String.raw`#(?<![$?\\/[]#)(?![{$@]).*`,
      String.raw`^=begin[\s\S]*?(?:\n=end|$)`,
      String.raw`\n__END__\n[\s\S]*`,
    ],
    strings: [
      heredoc(String.raw`(?<![\w)\]])<<(?:[~-]|(?=['"]?[A-Z_]+['"]?[\n.,)]))`),
      `%[qQwWiIr]${BRACKETED}`,
      LONG_VALUE,
    ],
  },
  Elixir: { strings: [`~[a-zA-Z]${BRACKETED}`, LONG_VALUE] },
  // `<<<` takes one word, and in `(( ))`, `<<` shifts.
  Shell: { strings: ["<<<", heredoc("<<-? ?", String.raw`(?![^\n]{0,80}\)\))`), "'[^'\n]*'", LONG_VALUE] },
  HCL: { comments: ["#.*"], strings: [heredoc("<<-?")] },
  Lua: {
    comments: [String.raw`--\[(?<dashes>=*)\[[\s\S]*?(?:\]\k<dashes>\]|$)`],
    strings: [String.raw`\[(?<level>=*)\[[\s\S]*?(?:\]\k<level>\]|$)`],
  },
  Zig: { strings: [String.raw`\\\\.*`] },
};
