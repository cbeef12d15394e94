import { readMarkdownLines } from "../../../markdown-lines.ts";
import { clip } from "../../../text.ts";
import { extensionOf } from "../../paths.ts";

export interface Heading {
  title: string;
  level: number;
  line: number;
  /** The last line before the next heading of any level. */
  end: number;
}

type Finder = (lines: readonly string[]) => Omit<Heading, "end">[];

const ADORNMENT = /^([!-/:-@[-`{-~])\1{2,}\s*$/;
const ASCIIDOC_DELIMITER = /^(([-./+])\2{3,}(?=\s*$)|```)/;

function withoutFrontMatter(lines: readonly string[]): readonly string[] {
  const mark = /^(---|\+\+\+)\s*$/.exec(lines[0] ?? "")?.[1];
  const hasSettings = mark !== undefined && /^(# |[\w-]+ ?[:=])/.test(lines[1] ?? "");
  const end = hasSettings ? lines.findIndex((line, index) => index > 0 && line.trimEnd() === mark) : -1;
  return lines.map((line, index) => (index <= end ? "" : line));
}

const markdown: Finder = (lines) => {
  const read = readMarkdownLines(withoutFrontMatter(lines));
  let start = 0;
  return read.flatMap(({ kind, text, isNested }, index) => {
    if (kind === "paragraph") start = index;
    if (isNested) return [];
    if (kind === "underline") {
      const title = read.slice(start, index).map((line) => line.text);
      return [{ title: title.join(" "), level: text.startsWith("=") ? 1 : 2, line: start + 1 }];
    }
    if (kind !== "heading") return [];
    const level = text.search(/[^#]|$/);
    return [{ title: text.slice(level).replace(/ #+$/, ""), level, line: index + 1 }];
  });
};

/** A style of underline has no fixed level: each new one is a level deeper. */
const restructuredText: Finder = (lines) => {
  const styles: string[] = [];
  return lines.flatMap((title, index) => {
    const underline = lines[index + 1]?.trimEnd() ?? "";
    if (!ADORNMENT.test(underline) || ADORNMENT.test(title) || title.trim() === "") return [];
    const hasOverline = lines[index - 1]?.trimEnd() === underline && !lines[index - 2]?.trim();
    if (underline.length < Math.min(title.trimEnd().length, 4) || (/^\s/.test(title) && !hasOverline)) return [];
    const style = `${underline[0]}${hasOverline}`;
    if (!styles.includes(style)) styles.push(style);
    return [{ title, level: styles.indexOf(style) + 1, line: index + 1 }];
  });
};

const asciiDoc: Finder = (lines) => {
  let delimiter: string | undefined;
  return lines.flatMap((text, index) => {
    if (delimiter !== undefined) {
      if (text.trimEnd() === delimiter) delimiter = undefined;
      return [];
    }
    // The older style underlines a title with a row of its own length.
    const above = lines[index - 1]?.trimEnd() ?? "";
    if (/^\w/.test(above) && /^[-=~^+]/.test(text) && ADORNMENT.test(text) && text.length === above.length) {
      return [{ title: above, level: "=-~^+".indexOf(text.charAt(0)) + 1, line: index }];
    }
    delimiter = ASCIIDOC_DELIMITER.exec(text)?.[0];
    const [, marks, title = ""] = /^(={1,6}|#{1,6}) +(\S.*)/.exec(text) ?? [];
    return marks ? [{ title, level: marks.length, line: index + 1 }] : [];
  });
};

/** Plain text follows no rules, so it is read in the markup that explains most of it. */
const plainText: Finder = (lines) =>
  [markdown, restructuredText, asciiDoc]
    .map((find) => find(lines))
    .slice(0, lines.some((line) => /^(#{1,6} |```)/.test(line)) ? 1 : undefined)
    .reduce((best, found) => (found.length > best.length ? found : best));

const FINDERS = new Map<string, Finder>(
  Object.entries({ md: markdown, markdown, mdx: markdown, rst: restructuredText, adoc: asciiDoc, asciidoc: asciiDoc }),
);

/** A document's headings, in the markup that its name implies. They are found by line, since only their places matter. */
export function findHeadings(lines: readonly string[], path: string): Heading[] {
  const found = (FINDERS.get(extensionOf(path)) ?? plainText)(lines).filter(({ title }) => title.trim() !== "");
  return found.map(({ title, level, line }, index) => ({
    title: clip(title.trim(), 200),
    level,
    line,
    end: (found[index + 1]?.line ?? lines.length + 1) - 1,
  }));
}
