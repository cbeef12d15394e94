import { vi } from "vitest";
import { main } from "../../src/cli/main.ts";
import { temporaryFolder } from "../support/repository.ts";

const dataDir = temporaryFolder();

/** As `runCli`, but in this process, which is far cheaper. Only one can run at a time. */
export async function runHere(args: string[], variables: Record<string, string>, cwd?: string) {
  const before = { env: process.env, cwd: process.cwd() };
  const output = { stdout: "", stderr: "" };
  const spies = Object.keys(output).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => {
      output[name] += text;
      return true;
    }),
  );
  // Listeners would pile up from call to call, and Node's warning about that would land in some test's stderr.
  const listening = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, "on").mockReturnThis());
  process.env = { PATH: process.env.PATH, ...variables };
  if (cwd) process.chdir(cwd);
  try {
    return { status: await main(["node", "wikiwright", ...args]), ...output };
  } finally {
    if (cwd) process.chdir(before.cwd);
    process.env = before.env;
    for (const spy of [...spies, ...listening]) spy.mockRestore();
  }
}

export function runInProcess(...args: string[]) {
  return runHere(args, { ...process.env, WIKI_DATA_DIR: dataDir });
}
