import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Settings } from "./app.ts";
import { heading, styled } from "./demo/display.ts";
import { findLocalRepository, host, type LocalRepository } from "./demo/import.ts";
import { showResult } from "./demo/result.ts";
import { showUpdate } from "./demo/update.ts";
import { watchRun } from "./demo/watch.ts";
import { createStack } from "./stack.ts";

const USAGE = `Usage: npm run demo -- [path]

Runs the real App against a local GitHub server, installs it on the git repository at [path] (by default this one),
and shows the pull request that it opens. It then merges that, pushes a change and shows the update.
The repository is only read. With ANTHROPIC_API_KEY set, Claude writes the wiki.`;

/** Only what concerns the model is passed on: a real App's database or credentials must stay out of the demo. */
const MODEL_SETTING =
  /^(ANTHROPIC_|AWS_|GOOGLE_|CLOUD_ML_|WIKI_(MODEL|PROVIDER|MAX_|DEADLINE)|HOME$|NODE_EXTRA_CA_CERTS$)/;
const PROJECT_ROOT = fileURLToPath(new URL("../..", import.meta.url));

function modelSettings(): Settings {
  const given = Object.fromEntries(
    Object.entries(process.env).filter(([name, value]) => MODEL_SETTING.test(name) && value),
  );
  const hasProvider = given.ANTHROPIC_API_KEY || (given.WIKI_PROVIDER ?? "anthropic") !== "anthropic";
  return hasProvider ? given : { WIKI_MODEL: "none" };
}

function introduce({ root, head, branch }: LocalRepository, settings: Settings): void {
  const reason = process.env.WIKI_MODEL === "none" ? "WIKI_MODEL is none" : "ANTHROPIC_API_KEY is not set";
  const writer =
    settings.WIKI_MODEL === "none"
      ? `no model, because ${reason}: you get the structural wiki`
      : `Claude${settings.WIKI_MODEL ? ` (${settings.WIKI_MODEL})` : ""}, which is sent parts of the code and bills your account`;
  console.log(styled("bold", "Wikiwright demo: the real App, against a local GitHub server\n"));
  console.log(`Repository  ${root} at ${head.slice(0, 7)} (${branch ?? "detached head"})`);
  console.log(`Written by  ${writer}\n`);
}

async function demo(path: string): Promise<boolean> {
  const local = findLocalRepository(path);
  const settings = modelSettings();
  introduce(local, settings);

  const stack = await createStack({ ...settings, WIKI_DEBOUNCE_SECONDS: "0" }, { validate: false });
  let leaving: Promise<void> | undefined;
  const leave = (status: number) => (): void => {
    leaving ??= stack.close().finally(() => process.exit(status));
  };
  process.on("SIGINT", leave(130)).on("SIGTERM", leave(143)).on("SIGHUP", leave(129));
  // A reader such as `head` may close the pipe early.
  process.stdout.on("error", leave(0));
  try {
    console.log("Starting the App and its embedded database…");
    const app = await stack.start();
    const repository = host(stack.github, local);
    console.log(`Installing it on ${repository.fullName} with a signed webhook…`);

    heading("Check run: Wiki");
    const run = await watchRun(repository, app, () => stack.github.install(repository));
    if (!showResult(repository, run)) return false;
    if (repository.openPulls.length === 0) return true;
    const isWell = await showUpdate(repository, app);
    suggestNextSteps(local, settings);
    return isWell;
  } finally {
    // An interruption ends the process here, before the App's death can be reported as a failure.
    await (leaving ?? stack.close());
  }
}

function suggestNextSteps({ root }: LocalRepository, settings: Settings): void {
  const path = /^[\w./-]+$/.test(root) ? root : JSON.stringify(root);
  const flag = settings.WIKI_MODEL === "none" ? " --no-model" : "";
  heading("Next");
  if (flag)
    console.log("No model wrote this page: it lists what is there. With a key, Claude reads the code and explains it.");
  console.log("Your repository was only read, and the demo keeps nothing.");
  console.log(`Write the wiki into it:  node dist/cli.js generate ${path}${flag}`);
  console.log("Put the App on GitHub:   npm start");
}

const [argument, ...extra] = process.argv.slice(2);
if (argument?.startsWith("-") || extra.length > 0) {
  console.log(USAGE);
  process.exitCode = argument === "--help" || argument === "-h" ? 0 : 2;
} else {
  try {
    // npm runs scripts from the project's root, and says in INIT_CWD where it was called.
    const path = argument === undefined ? PROJECT_ROOT : resolve(process.env.INIT_CWD ?? ".", argument);
    process.exitCode = (await demo(path)) ? 0 : 1;
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 2;
  }
}
