import { execFileSync } from "node:child_process";

export interface RunningProcess {
  pid: number;
  parent: number;
  kilobytes: number;
  command: string;
}

/** A process and all its descendants. */
export function processTree(root: number): RunningProcess[] {
  const table = execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,rss=,args="], { encoding: "utf8" });
  const all = [...table.matchAll(/^ *(\d+) +(\d+) +(\d+) (.*)$/gm)].map(([, pid, parent, kilobytes, command = ""]) => ({
    pid: Number(pid),
    parent: Number(parent),
    kilobytes: Number(kilobytes),
    command,
  }));
  const from = (one: RunningProcess): RunningProcess[] => [
    one,
    ...all.filter(({ parent }) => parent === one.pid).flatMap(from),
  ];
  return all.filter(({ pid }) => pid === root).flatMap(from);
}

export function runnersOf(server: number): number[] {
  const runners = processTree(server).filter(
    ({ parent, command }) => parent === server && /runner\/main\./.test(command),
  );
  return runners.map(({ pid }) => pid);
}
