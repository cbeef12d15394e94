import { commentPattern, type Syntax } from "../syntax.ts";

/** Skipped whole. Otherwise each `\"` in an unclosed string would start another search for its end, in quadratic time. */
const ESCAPE = String.raw`\\[\\"'\x60]`;

interface MaskedText {
  /** As long as the text, with comments and the insides of strings turned to spaces. */
  code: string;
  maskedCharacters: number;
  commentCharacters: number;
}

/** Blanks comments and strings, so that an import or a definition inside one is not taken for code. */
export function maskText(text: string, syntax: Syntax): MaskedText {
  const strings = [...(syntax.maskOnly ?? []), ...syntax.strings];
  const pattern = new RegExp(`(${commentPattern(syntax)})|${strings.join("|")}|${ESCAPE}`, "g");
  let maskedCharacters = 0;
  let commentCharacters = 0;
  const code = text.replace(pattern, (match, comment: string | undefined) => {
    const first = match[0];
    if (first === "\\") return match;
    maskedCharacters += match.length;
    if (comment !== undefined || match.startsWith('"""')) commentCharacters += match.length;
    return first === '"' || first === "'" ? first + " ".repeat(match.length - 2) + first : " ".repeat(match.length);
  });
  return { code, maskedCharacters, commentCharacters };
}
