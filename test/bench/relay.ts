// Lets any model stand in for Claude, through files, to judge the prompts by their answers.
//
//   tsx test/bench/relay.ts <folder> generate <repository> --stdout
//
// Each request is saved as <folder>/<conversation>-<turn>.request.txt, and waits for <conversation>-<turn>.answer.md.
// A later turn holds only what is new. To call tools, end the answer with <tool_calls>[{ "name", "input" }]</tool_calls>.
// Answers stay in the folder, so running the command again asks only for what has changed.
import { runCli } from "../cli/run-cli.ts";
import { temporaryFolder } from "../support/repository.ts";
import { startRelay } from "./relay/server.ts";

const [folder, ...args] = process.argv.slice(2);
if (args.length === 0) throw new Error("usage: relay.ts <folder> <wikiwright arguments>");

const claude = await startRelay(folder);
const variables = {
  ANTHROPIC_API_KEY: "relay",
  ANTHROPIC_BASE_URL: claude.url,
  WIKI_DATA_DIR: process.env.WIKI_DATA_DIR ?? temporaryFolder(),
  WIKI_DEADLINE_SECONDS: "3600",
  // A slow stand-in looks like a stalled stream, which would be retried and counted against the spend limit.
  NODE_OPTIONS: `--import=${new URL("relay/patience.mjs", import.meta.url)}`,
};
const { stdout, stderr, status } = await runCli(args, variables);
await claude.close();
process.stdout.write(stdout);
const { requests, usd } = claude.bill();
process.stderr.write(`${stderr}${requests} requests, billed $${usd.toFixed(3)}\n`);
process.exitCode = status;
