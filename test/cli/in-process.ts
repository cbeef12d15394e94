import { vi } from "vitest";
import { main } from "../../src/cli/main.ts";
import { temporaryFolder } from "../support/repository.ts";

const dataDir = temporaryFolder();

/** The command in this process, which is far cheaper than starting the built one. */
export async function runInProcess(...args: string[]) {
  vi.stubEnv("WIKI_DATA_DIR", dataDir);
  const output = { stdout: "", stderr: "" };
  const spies = Object.keys(output).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => {
      output[name] += text;
      return true;
    }),
  );
  // Listeners would pile up from call to call, and Node's warning about that would land in some test's stderr.
  const listening = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, "on").mockReturnThis());
  const status = await main(["node", "wikiwright", ...args]);
  for (const spy of [...spies, ...listening]) spy.mockRestore();
  return { status, ...output };
}
