import { commentPattern, type Syntax } from "../syntax.ts";
import { HIDDEN_FORMS, type HiddenForms, type NestingComment } from "./hidden-forms.ts";

/** Skipped whole. Otherwise each `\"` in an unclosed string would start another search for its end, in quadratic time. */
const ESCAPE = String.raw`\\[\\"'\x60]`;
const NEVER = "(?!)";

interface MaskedText {
  /** As long as the text, with comments and the insides of strings turned to spaces. */
  code: string;
  maskedCharacters: number;
  commentCharacters: number;
}

function patternFor(syntax: Syntax, { comments = [], strings = [], nesting }: HiddenForms): RegExp {
  const anyComment = [...comments, commentPattern(syntax)].join("|");
  const anyString = [...strings, ...(syntax.maskOnly ?? []), ...syntax.strings].join("|");
  return new RegExp(`(${nesting?.start ?? NEVER})|(${anyComment})|${anyString}|${ESCAPE}`, "g");
}

function endOfNested(text: string, from: number, { marks }: NestingComment): number {
  let depth = 1;
  marks.lastIndex = from;
  for (let mark = marks.exec(text); mark; mark = marks.exec(text)) {
    if (mark.groups?.deeper) depth += 1;
    else if (depth === 1) return marks.lastIndex;
    else if (!mark.groups?.outermost) depth -= 1;
  }
  return text.length;
}

/** Blanks comments and strings, so that an import or a definition inside one is not taken for code. */
export function maskText(text: string, syntax: Syntax, language: string | undefined): MaskedText {
  const forms = HIDDEN_FORMS[language ?? ""] ?? {};
  const pattern = patternFor(syntax, forms);
  const masked: MaskedText = { code: "", maskedCharacters: 0, commentCharacters: 0 };
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const { 0: found, 1: nested, 2: comment, index } = match;
    const first = found[0];
    if (first === "\\" && found.length === 2) continue;
    if (nested && forms.nesting) pattern.lastIndex = endOfNested(text, pattern.lastIndex, forms.nesting);
    const length = pattern.lastIndex - index;
    masked.maskedCharacters += length;
    if (nested || comment || found.startsWith('"""')) masked.commentCharacters += length;
    const blank = first === '"' || first === "'" ? first + " ".repeat(length - 2) + first : " ".repeat(length);
    masked.code += text.slice(masked.code.length, index) + blank;
  }
  return { ...masked, code: masked.code + text.slice(masked.code.length) };
}
