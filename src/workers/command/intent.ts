import { closest, distance } from "fastest-levenshtein";

const MAX_ARGUMENT_LENGTH = 4000;
const MAX_TYPO_DISTANCE = 2;

/** What each command takes and does, as `/wiki help` lists them. */
const COMMANDS = {
  update: { takes: "", does: "Brings the wiki up to date now, skipping the wait and the schedule" },
  regenerate: { takes: "[section]", does: "Rewrites the bot's text, all of it or one section" },
  revise: { takes: "<instruction>", does: "Makes a verified edit that later updates keep; on a line, edits that line" },
  ask: { takes: "<question>", does: "Answers from the code, with citations" },
  cancel: { takes: "", does: "Stops the running generation; nothing is published" },
  pause: { takes: "", does: "Stops automatic runs" },
  resume: { takes: "", does: "Restarts automatic runs" },
  status: { takes: "", does: "Shows what is stale, recent runs and spend" },
  help: { takes: "", does: "Shows this list" },
} as const;

type Name = keyof typeof COMMANDS;

export type ParsedCommand =
  | { kind: "cancel" | "pause" | "resume" | "status" | "help" }
  | { kind: "update" }
  | { kind: "regenerate"; section: string | undefined }
  | { kind: "revise"; instruction: string }
  | { kind: "ask"; question: string }
  /** `advice` is Markdown of our own, and quotes nothing. */
  | { kind: "mistake"; advice: string };

/** `text` is what `findCommand` returned. */
export function parseCommand(text: string): ParsedCommand {
  const afterPrefix = text.slice("/wiki".length);
  const firstLine = afterPrefix.split("\n", 1)[0] ?? "";
  const [word = "help"] = firstLine.match(/\S+/) ?? [];
  const name = word
    .slice(0, 40)
    .toLowerCase()
    .replace(/[.,:;!?]+$/, "");
  if (!isName(name)) return { kind: "mistake", advice: suggestionFor(name) };

  const argumentOf = (part: string): string => part.trim().slice(word.length).trim();
  if (name === "regenerate") {
    return {
      kind: name,
      section:
        argumentOf(firstLine)
          .slice(0, 200)
          .replace(/^["'`#\s]+|["'`.\s]+$/g, "") || undefined,
    };
  }
  if (name !== "revise" && name !== "ask") return { kind: name };

  const argument = argumentOf(afterPrefix);
  if (argument === "") return { kind: "mistake", advice: `That needs more words: \`${usageOf(name)}\`.` };
  if (argument.length > MAX_ARGUMENT_LENGTH) {
    const advice = `That is over ${MAX_ARGUMENT_LENGTH} characters. Shorten it, and name files rather than pasting them.`;
    return { kind: "mistake", advice };
  }
  return name === "ask" ? { kind: name, question: argument } : { kind: name, instruction: argument };
}

export function helpText(): string {
  const rows = Object.keys(COMMANDS)
    .filter(isName)
    .map((name) => `| \`${usageOf(name)}\` | ${COMMANDS[name].does} |`);
  return ["| Command | What it does |", "|---|---|", ...rows].join("\n");
}

function usageOf(name: Name): string {
  return `/wiki ${name} ${COMMANDS[name].takes}`.trim();
}

function isName(word: string): word is Name {
  return Object.hasOwn(COMMANDS, word);
}

function suggestionFor(word: string): string {
  const names = Object.keys(COMMANDS);
  const completion = word.length >= 3 ? names.find((name) => name.startsWith(word)) : undefined;
  const nearest = completion ?? closest(word, names);
  const isNear = completion !== undefined || distance(word, nearest) <= MAX_TYPO_DISTANCE;
  if (isNear && isName(nearest)) return `That is not a command. Did you mean \`${usageOf(nearest)}\`?`;
  return `That is not a command. These are:\n\n${helpText()}`;
}
