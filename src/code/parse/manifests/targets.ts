import type { Declared } from "./declared.ts";

/** `namesOn` gives the targets that one line declares. */
function targetsBy(runner: string, namesOn: (line: string) => string[]): (text: string) => Declared {
  return (text) => {
    const lineByName = new Map<string, number>();
    for (const [index, line] of text.split("\n").entries()) {
      for (const name of namesOn(line.slice(0, 500))) lineByName.set(name, lineByName.get(name) ?? index + 1);
    }
    return { commands: [...lineByName].map(([name, line]) => ({ name, run: `${runner} ${name}`, line })) };
  };
}

function firstGroup(pattern: RegExp): (line: string) => string[] {
  return (line) => pattern.exec(line)?.slice(1, 2) ?? [];
}

export const makeTargets = targetsBy("make", (line) => {
  const names = /^(\w[\w./ -]*?)::?(?![:=])/.exec(line)?.[1] ?? "";
  return names.split(" ").filter(Boolean);
});

export const justRecipes = targetsBy(
  "just",
  firstGroup(/^(?:alias (?=[\w-]+ *:=)|@?(?=[A-Za-z][\w-]*(?: [^:]*)?:(?!=)))([\w-]+)/),
);

export const rakeTasks = targetsBy("rake", firstGroup(/^(?:task[ (]|\w[\w:]*Task\.new[ (]):?["']?(\w+)/));

export function taskfileTasks(text: string): Declared {
  let isInTasks = false;
  return targetsBy("task", (line) => {
    if (/^\w/.test(line)) isInTasks = line.startsWith("tasks:");
    return isInTasks ? firstGroup(/^ {2}([\w:-]+):(?:\s|$)/)(line) : [];
  })(text);
}
