import type { CodeFile, Scan } from "../../codebase.ts";
import { syntaxOf } from "../syntax.ts";
import { findImports } from "./import-statements.ts";
import { maskText } from "./mask.ts";
import { nameIdsIn } from "./names.ts";

const MAX_NAMES = 2000;
const DEFINITION =
  /\b(?:class|interface|struct|enum(?: class)?|trait|type|typealias|module|object|protocol|record|def|defmacro|fn|fun|function|func(?: \([^()\n]{1,80}\))?|export (?:const|let))[ *]{1,3}(?:self\.)?([A-Za-z_]\w{0,80})/g;
/** In C, `struct x` is mostly a use; definitions start at the margin. */
const C_DEFINITION =
  /^(?:(?:typedef )?(?:class|struct|enum) (\w+)[^;\n(]{0,80}$|(?:\w[\w *&:<>]{0,80}?[ *&:])?(\w+)\([^;\n]{0,200}$)/gm;
const NAMESPACE = /^[ \t]*(?:package|namespace|defmodule) +([\w.\\]+)/m;

function definedNames(code: string, language: string | undefined): string[] {
  const pattern = language === "C" || language === "C++" ? C_DEFINITION : DEFINITION;
  const names = [...code.matchAll(pattern)].map((match) => match[1] ?? match[2] ?? "");
  return [...new Set(names)].slice(0, MAX_NAMES);
}

/** Rust keeps tests in the file they test, by convention at its end. */
function withoutInlineTests(text: string, language: string | undefined): string {
  const start = language === "Rust" ? text.search(/^#\[cfg\(test\)\]\n(?:pub )?mod \w+ \{/m) : -1;
  return start < 0 ? text : text.slice(0, start);
}

/** Many times faster than parsing, so every file gets it and only the chosen few are parsed. */
export function scanText(whole: string, { path, role, language }: CodeFile): Scan {
  const onlyUsesNames = role === "test" || role === "example" || role === "doc" || role === "readme";
  if (onlyUsesNames) return { codeBytes: 0, commentBytes: 0, imports: [], defines: [], uses: nameIdsIn(whole) };

  const text = withoutInlineTests(whole, language);
  const { code, maskedCharacters, commentCharacters } = maskText(text, syntaxOf(path), language);
  return {
    codeBytes: text.length - maskedCharacters,
    commentBytes: commentCharacters,
    namespace: NAMESPACE.exec(code)?.[1],
    imports: findImports(code, text, language),
    defines: definedNames(code, language),
    uses: nameIdsIn(code),
  };
}
