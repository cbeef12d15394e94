import { contents, occurring, outlines, search, surveys } from "./tasks.ts";

const tasks = { contents, occurring, outlines, search, surveys };

export type Tasks = typeof tasks;
export type Request = { name: keyof Tasks; input: never };

// The parent decides when we end. A terminal or a supervisor signals the whole group while the parent still drains.
process.on("SIGINT", () => {});
process.on("SIGTERM", () => {});
process.on("disconnect", () => process.exit());

// A task that throws ends the process, and its stack trace reaches the parent on stderr.
process.on("message", async ({ name, input }: Request) => {
  process.send?.(await tasks[name](input));
  // A survey is followed by reading and parsing, so their code loads while the parent ranks.
  if (name === "surveys") await Promise.all([import("./parse.ts"), import("../secrets/secretlint.ts")]);
});
