import type { Block } from "../../document/blocks.ts";
import { commandsOfBlock } from "../../verify/references.ts";
import { needsOf } from "../../verify/shell.ts";
import { type Doubt, identify } from "./finding.ts";
import { exists, type Past } from "./history.ts";

/**
 * Doubts a command that is given a path which has since gone, as in `pip install -r requirements/dev.txt`. The reference
 * check cannot tell such a path from one that the command creates, but the history can.
 */
export function commandPathDoubts(block: Block, past: Past): Doubt[] {
  if (!past.changes.some(({ kind }) => kind === "deleted" || kind === "renamed")) return [];
  const paths = new Set(commandsOfBlock(block.node).flatMap(pathsGivenTo));
  return [...paths]
    .filter((path) => exists(past.base, path) && !exists(past.head, path))
    .map((path) => {
      const renamed = past.pathNow(path);
      return {
        text: `${path}, which a command here uses, ${renamed ? `was renamed to ${renamed}` : "is gone"}`,
        cause: { since: past.base.commit, path: renamed ?? path },
        subject: path,
        block,
        excerpts: [],
        ...identify("command path", block, path, renamed),
      };
    });
}

/** Leaves out the file that is run, which the reference check covers, and bare words such as the `test` of `npm test`. */
function pathsGivenTo(command: readonly string[]): string[] {
  const checked = needsOf(command).flatMap((need) => (need.kind === "file" ? [need.path] : []));
  return command
    .slice(1)
    .flatMap((word) => word.split(/[=:]/))
    .filter((word) => command[0] === "cd" || /[./]/.test(word))
    .map((word) => word.replace(/^\.\/|\/(\.\.\.)?$/g, ""))
    .filter((path) => !checked.includes(path));
}
