import { closest, distance } from "fastest-levenshtein";
import { findQuotedLines } from "./quoted-lines.ts";
import { COMMANDS, type CommandName, helpText, isCommandName, usageOf } from "./table.ts";

const MAX_ARGUMENT_LENGTH = 4000;
const MAX_TYPO_DISTANCE = 2;

const COMMAND = /^ {0,3}\/wiki(?:\s|$)/i;

export type ParsedCommand =
  | { kind: CommandName; argument: string }
  /** `advice` is safe to post: it quotes nothing from the comment. */
  | { kind: "mistake"; advice: string };

/**
 * The comment from its first command on, or undefined. A command starts a line, outside quotes and code.
 * This runs on strangers' text while a webhook waits, so it is one linear pass and not a Markdown parser.
 */
export function findCommand(commentBody: string): string | undefined {
  const lines = commentBody
    .replace(/[\u200b\u2060\ufeff]/g, "")
    .replace(/\u00a0/g, " ")
    .split(/\r\n|\r|\n/);
  if (!lines.some((line) => COMMAND.test(line))) return undefined;
  const isQuoted = findQuotedLines(lines);
  const start = lines.findIndex((line, index) => COMMAND.test(line) && !isQuoted[index]);
  return start < 0 ? undefined : `/wiki${lines.slice(start).join("\n").trim().slice("/wiki".length)}`;
}

/** `text` is what `findCommand` returned. */
export function parseCommand(text: string): ParsedCommand {
  const afterPrefix = text.slice("/wiki".length);
  const firstLine = afterPrefix.split("\n", 1)[0] ?? "";
  const [word = "help"] = firstLine.match(/\S+/) ?? [];
  const name = word
    .slice(0, 40)
    .toLowerCase()
    .replace(/[.,:;!?]+$/, "");
  if (!isCommandName(name)) return { kind: "mistake", advice: suggestionFor(name) };

  const { takes } = COMMANDS[name];
  if (takes === "") return { kind: name, argument: "" };
  const isOptional = takes.startsWith("[");
  const argument = (isOptional ? firstLine : afterPrefix).trim().slice(word.length).trim();
  if (isOptional) return { kind: name, argument: argument.slice(0, 200).replace(/^["'`#\s]+|["'`.\s]+$/g, "") };
  if (argument === "") return { kind: "mistake", advice: `That needs more words: \`${usageOf(name)}\`.` };
  if (argument.length > MAX_ARGUMENT_LENGTH) {
    const advice = `That is over ${MAX_ARGUMENT_LENGTH} characters. Shorten it, and name files rather than pasting them.`;
    return { kind: "mistake", advice };
  }
  return { kind: name, argument };
}

function suggestionFor(word: string): string {
  const names = Object.keys(COMMANDS);
  const completion = word.length >= 3 ? names.find((name) => name.startsWith(word)) : undefined;
  const nearest = completion ?? closest(word, names);
  const isNear = completion !== undefined || distance(word, nearest) <= MAX_TYPO_DISTANCE;
  if (isNear && isCommandName(nearest)) return `That is not a command. Did you mean \`${usageOf(nearest)}\`?`;
  return `That is not a command. These are:\n\n${helpText()}`;
}
