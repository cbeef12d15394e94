import { clip } from "../../../text.ts";
import type { LineRange } from "../../codebase.ts";
import { isLineComment, type Syntax } from "../syntax.ts";

interface Comment {
  text: string;
  lines: LineRange;
}

const MAX_COMMENT_CHARACTERS = 600;
const MAX_COMMENT_LINES = 400;

const ATTRIBUTE = /^\s*(@(?!doc\b)\w|#\[|\[[A-Z].*\]$)/;
const DOCSTRING = /^\s*(?:[ru]?|@(?:module)?doc (?:~S)?)("""|''')/;
const LICENCE = /copyright|\blicen[cs]ed?\b|SPDX-|all rights reserved|permission is hereby/i;
const DIRECTIVE =
  /^(frozen_string_literal|-\*-|(en)?coding[:=]|go:|\+build|eslint|@ts-|@flow|@import|<reference|:markup:|type: |ruff:|pylint:|flake8:|mypy:|shellcheck|typed:)/;
const PREAMBLE = /^\s*($|#!|<\?php|['"]use |#pragma once|package |from __future__|defmodule )/;

/** A comment line without its markers. */
function proseOf(line: string): string {
  const opened = line.trim().replace(/^(\/\/[/!]?|\/\*[*!]?|\*+(?!\/)|#+|--|;+|%+|(@\w*doc )?(~S|[ru])?("""|'''))/, "");
  return opened.replace(/(\*\/|"""|''')$/, "").trim();
}

function commentAt(lines: readonly string[], start: number, end: number): Comment {
  const prose = lines.slice(start - 1, end).map(proseOf);
  return { text: clip(prose.join("\n").trim(), MAX_COMMENT_CHARACTERS), lines: { start, end } };
}

/** The first line from `from` on, going by `step`, that passes `test`. */
function seek(
  lines: readonly string[],
  from: number,
  step: 1 | -1,
  test: (text: string) => boolean,
): number | undefined {
  for (let line = from; Math.abs(line - from) < MAX_COMMENT_LINES; line += step) {
    if (test(lines[line - 1] ?? "")) return line;
  }
  return undefined;
}

/** The comment or docstring that starts on `line`. */
function commentFrom(lines: readonly string[], line: number, syntax: Syntax): Comment | undefined {
  const first = lines[line - 1] ?? "";
  const quotes = DOCSTRING.exec(first)?.[1];
  let end: number | undefined;
  if (quotes) end = first.split(quotes).length > 2 ? line : seek(lines, line + 1, 1, (text) => text.includes(quotes));
  else if (first.trimStart().startsWith("/*")) end = seek(lines, line, 1, (text) => text.includes("*/"));
  else if (isLineComment(first, syntax))
    end = (seek(lines, line, 1, (text) => !isLineComment(text, syntax)) ?? line + 1) - 1;
  return end === undefined ? undefined : commentAt(lines, line, end);
}

export function docstringAfter(lines: readonly string[], line: number, syntax: Syntax): Comment | undefined {
  return DOCSTRING.test(lines[line] ?? "") ? commentFrom(lines, line + 1, syntax) : undefined;
}

/** The comment that ends just above `line`, attributes and decorators aside. */
export function commentAbove(lines: readonly string[], line: number, syntax: Syntax): Comment | undefined {
  const end = seek(lines, line - 1, -1, (text) => !ATTRIBUTE.test(text)) ?? 0;
  const last = (lines[end - 1] ?? "").trim();
  if (isLineComment(last, syntax)) {
    const before = seek(lines, end, -1, (text) => !isLineComment(text, syntax));
    return before === undefined ? undefined : commentAt(lines, before + 1, end);
  }
  let start: number | undefined;
  if (last.endsWith("*/")) start = seek(lines, end, -1, (text) => text.includes("/*"));
  if (last === '"""') start = seek(lines, end - 1, -1, (text) => text.includes('"""'));
  const opensLine = start !== undefined && /^\s*(\/\*|@doc)/.test(lines[start - 1] ?? "");
  return opensLine && start !== undefined ? commentAt(lines, start, end) : undefined;
}

/** The file's opening comment, past its licence and tool directives. */
export function headerOf(lines: readonly string[], syntax: Syntax): Comment | undefined {
  for (let line = 1; line <= Math.min(lines.length, MAX_COMMENT_LINES); line++) {
    if (PREAMBLE.test(lines[line - 1] ?? "")) continue;
    const comment = commentFrom(lines, line, syntax);
    if (!comment) return undefined;
    if (/\p{L}/u.test(comment.text) && !LICENCE.test(comment.text) && !DIRECTIVE.test(comment.text)) return comment;
    line = comment.lines.end;
  }
  return undefined;
}
