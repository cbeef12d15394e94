import { type ChildProcess, type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { setMaxListeners } from "node:events";
import { devNull } from "node:os";
import { WikiError } from "../../errors.ts";
import { ownTurn } from "../pace.ts";

export interface GitContext {
  /** Left out only while looking for a repository from `cwd`. */
  gitDir?: string;
  cwd?: string;
  /** Passed in the environment, not on the command line, so it may safely hold a token. */
  config?: [key: string, value: string][];
  usesNetwork?: boolean;
  signal?: AbortSignal | undefined;
}

/** Git ran and did not succeed. `stderr` may quote a server, so show `summary` instead. */
export class GitFailure extends Error {
  readonly status: number | null;
  readonly stderr: string;

  constructor(command: string | undefined, status: number | null, stderr: string) {
    super(`git ${command} failed`);
    this.status = status;
    this.stderr = stderr;
  }

  /** Git's error message as one short line, without credentials. */
  get summary(): string {
    const lines = this.stderr.split(/[\r\n]+/).filter((line) => line.trim() !== "");
    const line = lines.find((candidate) => /^(fatal|error):/.test(candidate)) ?? lines[0] ?? "it was stopped";
    return line
      .replace(/^(fatal|error): /, "")
      .replace(/:\/\/[^/\s]*@/g, "://")
      .replace(/\p{Cc}/gu, "")
      .replace(/\.$/, "")
      .slice(0, 300);
  }
}

export const MAX_MILLISECONDS = 10 * 60_000;
const MAX_STDERR_CHARACTERS = 4000;

// The rest, such as GIT_DIR inside a hook or GIT_TRACE, would redirect git or make it print a token.
const INHERITED_GIT_VARIABLE =
  /^GIT_(SSL_|SSH|PROXY_|EXEC_PATH$|CEILING_DIRECTORIES$|CONFIG_(GLOBAL|SYSTEM|NOSYSTEM)$)/;

const NO_EXTERNAL_PROGRAMS: [string, string][] = [
  ["core.fsmonitor", "false"],
  ["core.hooksPath", devNull],
  ["core.askPass", ""],
  ["gc.auto", "0"],
  ["maintenance.auto", "false"],
];

function inheritedConfig(): [string, string][] {
  return Array.from({ length: Number(process.env.GIT_CONFIG_COUNT) || 0 }, (_, index) => [
    process.env[`GIT_CONFIG_KEY_${index}`] ?? "",
    process.env[`GIT_CONFIG_VALUE_${index}`] ?? "",
  ]);
}

function environmentFor({ gitDir, config = [], usesNetwork }: GitContext): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !name.startsWith("GIT_") || INHERITED_GIT_VARIABLE.test(name),
  );
  const settings = [...inheritedConfig(), ...NO_EXTERNAL_PROGRAMS, ...config];
  const settingVariables = settings.flatMap(([key, value], index) => [
    [`GIT_CONFIG_KEY_${index}`, key],
    [`GIT_CONFIG_VALUE_${index}`, value],
  ]);
  return {
    ...Object.fromEntries([...inherited, ...settingVariables]),
    GIT_CONFIG_COUNT: String(settings.length),
    GIT_DIR: gitDir,
    // Unlike a setting, this cannot be overruled by the repository's own configuration.
    GIT_ALLOW_PROTOCOL: usesNetwork ? "https:http:ssh:file" : "none",
    GIT_NO_LAZY_FETCH: "1",
    GIT_NO_REPLACE_OBJECTS: "1",
    GIT_LITERAL_PATHSPECS: "1",
    GIT_OPTIONAL_LOCKS: "0",
    GIT_TERMINAL_PROMPT: "0",
    GCM_INTERACTIVE: "never",
    SSH_ASKPASS: undefined,
    SSH_ASKPASS_REQUIRE: "never",
    LC_ALL: "C",
  };
}

function stop(child: ChildProcess, isGroup: boolean): void {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
  try {
    process.kill(isGroup ? -child.pid : child.pid, "SIGKILL");
  } catch {
    // It ended by itself in the meantime.
  }
}

function cannotStart(cause: NodeJS.ErrnoException): WikiError {
  return new WikiError("source", {
    problem: "Git could not be started.",
    advice: "Install git 2.31 or later, and put it on the PATH. If it is there, the machine is short of memory.",
    retryAfterSeconds: cause.code === "ENOENT" ? undefined : 30,
    cause,
  });
}

export interface GitProcess {
  child: ChildProcessWithoutNullStreams;
  isRunning(): boolean;
  stop(): void;
  /** Waits for git's end, and fails unless it ended well. */
  succeeded(): Promise<void>;
}

export async function startGit(context: GitContext, args: string[]): Promise<GitProcess> {
  const { signal, cwd } = context;
  // Starting a process blocks this thread for some milliseconds.
  await ownTurn();
  signal?.throwIfAborted();
  // In a session of its own, ssh has no terminal to prompt on, and git's transports can be stopped with it.
  const detached = context.usesNetwork === true && process.platform !== "win32";
  const child = spawn("git", args, { cwd, env: environmentFor(context), detached, windowsHide: true });
  const end = (): void => stop(child, detached);
  // One signal serves all of a run's commands, which Node would take for a leak.
  if (signal) setMaxListeners(0, signal);
  signal?.addEventListener("abort", end);

  let stderr = "";
  const exit = new Promise<number | null | Error>((resolve) => child.on("error", resolve).on("close", resolve));
  void exit.then(() => signal?.removeEventListener("abort", end));
  child.stderr.on("data", (chunk: Buffer) => {
    stderr = (stderr + chunk.toString()).slice(-MAX_STDERR_CHARACTERS);
  });
  // Git may exit without reading its input; its status tells why.
  child.stdin.on("error", () => {});

  return {
    child,
    isRunning: () => child.exitCode === null && child.signalCode === null,
    stop: end,
    async succeeded() {
      const status = await exit;
      signal?.throwIfAborted();
      if (status instanceof Error) throw cannotStart(status);
      if (status !== 0) throw new GitFailure(args[0], status, stderr);
    },
  };
}

export async function runGit(context: GitContext, args: string[], input = ""): Promise<string> {
  const git = await startGit(context, args);
  const timer = setTimeout(git.stop, MAX_MILLISECONDS);
  try {
    git.child.stdin.end(input);
    const chunks: Buffer[] = await git.child.stdout.toArray();
    await git.succeeded();
    return Buffer.concat(chunks).toString();
  } finally {
    clearTimeout(timer);
    git.stop();
  }
}

/** For the commands that answer "there is none" with status 1. */
export async function askGit(context: GitContext, args: string[]): Promise<string | undefined> {
  try {
    return (await runGit(context, args)).trim();
  } catch (error) {
    if (error instanceof GitFailure && error.status === 1) return undefined;
    throw error;
  }
}
