import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { NODE_FLAGS } from "../sandbox/node-flags.ts";

const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

/** The built command, with no settings but those given. */
export async function runCli(args: string[], variables: Record<string, string>, cwd?: string) {
  const env = { PATH: process.env.PATH, ...variables };
  const child = spawn(process.execPath, [...NODE_FLAGS, CLI, ...args], { cwd, env, stdio: ["ignore", "pipe", "pipe"] });
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { stdout, stderr, status };
}
