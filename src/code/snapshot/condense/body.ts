import { indentOf } from "../../../text.ts";
import type { Definition } from "../../codebase.ts";
import { looksLikeComment } from "../../parse/syntax.ts";
import type { Excerpt } from "./excerpt.ts";
import { isPunctuation, linesIn } from "./lines.ts";

const MAX_BODY_LINES = 1200;
const MAX_EXAMINED_CHARACTERS = 300;
/** The room is as good as full once this many steps in a row have not fitted. */
const MAX_MISSES = 8;

const BOOKKEEPING =
  /\b(log|logger|debug\w*|trace|console|warnings?|assert\w*|f?print\w*|deprecat\w+|throw\w*|raise)\b|\berr != nil|^\s*return (nil, )?err$/i;
/** A name that is called or built. Ruby needs no parentheses for it. */
const CALL = /\b[A-Za-z_]\w*(?=[(<]| \{$|[!?]\B)|\b[A-Z]\w*(?=\.|::)|\b[a-z]+_\w+$/gm;

/** The code inside a definition, its comments and docstring aside. */
export class Body {
  readonly definition: Definition;
  readonly statements: number[];
  readonly #excerpt: Excerpt;
  readonly #isOwn: (name: string) => boolean;
  #steps: number[][] | undefined;

  constructor(definition: Definition, excerpt: Excerpt, isOwn: (name: string) => boolean) {
    const start = Math.max(definition.head.end, definition.docLines?.end ?? 0) + 1;
    const lines = linesIn({ start, end: Math.min(definition.lines.end, start + MAX_BODY_LINES) });
    this.definition = definition;
    this.#excerpt = excerpt;
    this.#isOwn = isOwn;
    this.statements = lines.filter((line) => excerpt.textOf(line) !== "" && !looksLikeComment(excerpt.textOf(line)));
  }

  /** The project's own functions and types that it uses. */
  callees(): string[] {
    const names = this.#ownCallsIn(this.statements.map((line) => this.#textOf(line)).join("\n"));
    return names.filter((name) => name !== this.definition.name);
  }

  /** Adds it whole if it fits under `limit`, and otherwise as much of its skeleton as does. */
  show(limit: number): void {
    const excerpt = this.#excerpt;
    const whole = linesIn({ start: this.statements[0] ?? 1, end: this.statements.at(-1) ?? 0 });
    if (excerpt.add(whole, limit) || excerpt.add(this.statements, limit)) return;
    this.#steps ??= this.#skeleton();
    let misses = 0;
    for (const step of this.#steps) {
      misses = excerpt.add(step, limit) ? 0 : misses + 1;
      if (misses === MAX_MISSES) return;
    }
  }

  #textOf(line: number): string {
    return this.#excerpt.textOf(line).slice(0, MAX_EXAMINED_CHARACTERS);
  }

  #ownCallsIn(text: string): string[] {
    return [...new Set(text.match(CALL))].filter(this.#isOwn);
  }

  /**
   * Each line with those that open the blocks around it, so that a call comes with its conditions. First are the
   * lines nearest the top level that wait for something or call the project's own code.
   */
  #skeleton(): number[][] {
    const seen = new Set<string>();
    const open: { line: number; indent: number }[] = [];
    const steps = this.statements.flatMap((line) => {
      const text = this.#textOf(line);
      const indent = indentOf(text);
      if (isPunctuation(text)) return [];
      while ((open.at(-1)?.indent ?? -1) >= indent) open.pop();
      open.push({ line, indent });
      if (BOOKKEEPING.test(text)) return [];
      const newCalls = this.#ownCallsIn(text).filter((name) => !seen.has(name));
      for (const name of newCalls) seen.add(name);
      const isStep = newCalls.length > 0 || /\bawait\b/.test(text);
      const telling = isStep ? 3 : Number(/^\s*(return|case)\b|\w\(/.test(text));
      return [{ lines: open.map((opener) => opener.line), worth: telling - open.length }];
    });
    return steps.sort((left, right) => right.worth - left.worth).map(({ lines }) => lines);
  }
}
