import { contents, occurring, outlines, preload, scans, search } from "./tasks.ts";

const tasks = { contents, occurring, outlines, preload, scans, search };

export type Tasks = typeof tasks;

// A terminal or a supervisor signals the whole process group, but the parent may need us to finish its jobs.
process.on("SIGINT", () => {});
process.on("SIGTERM", () => {});
process.on("disconnect", () => process.exit());

// A task that throws ends the process, and its stack trace reaches the parent on stderr.
process.on("message", async ({ name, input }: { name: keyof Tasks; input: never }) => {
  process.send?.(await tasks[name](input));
});
