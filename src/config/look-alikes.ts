// Web pages, word processors and input methods put in characters that look like ASCII, or like nothing at all.

/** Not the joiners, which Persian words and emoji need, nor the overrides, which change what is seen. */
const INVISIBLE = /[^\P{Cf}\u200c-\u200d\u202d\u202e]/gu;
const CURLY_QUOTES = /^[“”„‘’](.*)[“”‘’]$/;
/** A line's indentation, list marks and key, up to its value. */
const LINE_OPENING = /^\p{Zs}*(?:[-\u2010-\u2015\u2212•]\p{Zs}+)*(?:[A-Za-z]+\p{Zs}*(?::\p{Zs}+|：\p{Zs}*))?/gmu;
const COPIED_FENCE = /^```\w*$/gm;
const OTHER_GAPS = /\p{Zs}(?=\p{Zs}{0,80}(?:#|$))|(?<=[,[{:])\p{Zs}/gmu;

/** YAML with the spaces, dashes and colons that give it its structure in ASCII. No line is added or lost. */
export function withPlainSyntax(yaml: string): string {
  return yaml
    .replace(INVISIBLE, "")
    .replace(COPIED_FENCE, "")
    .replace(LINE_OPENING, (opening) =>
      opening
        .replace(/\p{Zs}/gu, " ")
        .replace("：", ": ")
        .replace(/[^\w :]/g, "-"),
    )
    .replace(OTHER_GAPS, " ");
}

/** A path, glob or name as its writer saw it. With an unseen character in it, it would silently match nothing. */
export function asSeen(value: string): string {
  const visible = value.replace(INVISIBLE, "").replace(/[^\P{Zs} ]#.*/u, "");
  return visible.trim().replace(CURLY_QUOTES, "$1");
}

/** The choice that `value` spells, whatever its letter case and width. */
export function matchChoice<Choice>(value: string, choices: readonly Choice[]): Choice | undefined {
  const spelled = asSeen(value)
    .normalize("NFKC")
    .replace(/\p{Cf}/gu, "")
    .toLowerCase();
  return choices.find((choice) => String(choice).toLowerCase() === spelled);
}

/** A remark on the first character that is not ASCII, for a key or a choice that seems right and is not. */
export function nameOddCharacter(value: unknown): string {
  const point = typeof value === "string" ? /[^\s -~]|[^\S\n\t ]/u.exec(value)?.[0].codePointAt(0) : undefined;
  if (point === undefined) return "";
  return ` (it holds the character U+${point.toString(16).toUpperCase().padStart(4, "0")}; retype it in ASCII)`;
}
