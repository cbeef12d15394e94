import { createRequire } from "node:module";
import { Command, CommanderError, Option } from "commander";
import { WikiError } from "../errors.ts";
import type { CheckOptions } from "./check.ts";
import type { GenerateOptions } from "./generate.ts";
import type { SourceOptions } from "./open-source.ts";
import { printable } from "./terminal.ts";

const ERROR_STATUS = 2;
const SOURCE = "a path, owner/repo, or an https or ssh URL";
const REF = ["--ref <ref>", "the branch, tag or commit to read"] as const;

/** Runs one command and gives its exit status. Each is loaded on demand, so `serve` carries none of the others. */
export async function main(argv: string[]): Promise<number> {
  let status = 0;
  const { version, description } = createRequire(import.meta.url)("../../package.json") as Record<string, string>;
  const program = new Command("wikiwright")
    .description(description ?? "")
    .version(version ?? "")
    .exitOverride();

  program
    .command("serve")
    .description("run the GitHub App")
    .action(async () => (await import("./serve.ts")).serve());
  program
    .command("generate")
    .description("create or update the wiki: in the working tree for a path, on stdout for a remote")
    .argument("[source]", SOURCE, ".")
    .option("--stdout", "print the wiki and write no file")
    .option("--full", "rewrite all the bot's text; people's is kept")
    .option("--replan", "choose a deep wiki's pages anew, and rewrite them; people's text is kept")
    .option("--no-model", "write the structural wiki, sending nothing anywhere")
    .option("--dry-run", "show the plan and its estimated cost")
    .option(...REF)
    .option("--json", "print the run's report as JSON")
    .action(async (source: string, options: GenerateOptions) =>
      (await import("./generate.ts")).generateCommand(source, options),
    );
  program
    .command("snapshot")
    .description("show what the model would read, and why")
    .argument("[source]", SOURCE, ".")
    .option(...REF)
    .option("--json", "print the snapshot, with its content, as JSON")
    .action((source: string, options: SourceOptions) =>
      withWorkersStarting(async () => (await import("./snapshot.ts")).snapshot(source, options)),
    );
  program
    .command("check")
    .description("tell whether the wiki is still true, with no model and no network (exit 1 if not)")
    .argument("[path]", "a local repository", ".")
    .option("--base <ref>", "report only what the commits since this branch, tag or commit made stale or broken")
    .addOption(
      new Option("--fail-on <level>", "exit 1 on anything stale, or only on dead references")
        .choices(["stale", "broken"])
        .default("stale"),
    )
    .option("--json", "print what is stale and broken as JSON")
    .action(async (path: string, options: CheckOptions) => {
      status = await (await import("./check.ts")).check(path, options);
    });
  program
    .command("ask")
    .description("answer a question about the code, with citations")
    .argument("<question>")
    .argument("[source]", SOURCE, ".")
    .option(...REF)
    .action(async (question: string, source: string, options: SourceOptions) =>
      (await import("./ask.ts")).ask(question, source, options),
    );
  program
    .command("doctor")
    .description("check credentials, permissions, events, model, git and database")
    .action(async () => {
      status = await (await import("./doctor.ts")).doctor();
    });

  process.stdout.on("error", exitOnClosedPipe);
  try {
    await program.parseAsync(argv);
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : ERROR_STATUS;
    process.stderr.write(`${printable(explain(error))}\n`);
    return ERROR_STATUS;
  }
}

/** The parser processes start on another core while this one loads the command and lists the files. */
async function withWorkersStarting(command: () => Promise<void>): Promise<void> {
  const { inWorker, WORKERS } = await import("../code/analysis/pool.ts");
  const ended = new AbortController();
  // If a worker cannot start, its first real task says so.
  for (let count = 0; count < WORKERS; count++) inWorker("preload", null, ended.signal).catch(() => {});
  await command().finally(() => ended.abort());
}

function explain(error: unknown): string {
  if (error instanceof WikiError) return `wikiwright: ${error.problem}\n${error.advice}`;
  return `wikiwright: unexpected failure, which is worth reporting.\n${error instanceof Error ? error.stack : error}`;
}

/** `wikiwright snapshot | head` is no failure. */
function exitOnClosedPipe(error: NodeJS.ErrnoException): void {
  if (error.code !== "EPIPE") throw error;
  process.exit();
}
