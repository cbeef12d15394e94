import type { Logger } from "pino";
import type { Environment } from "../config/environment.ts";
import { createLog } from "../server/log.ts";
import { startServer } from "../server/server.ts";
import { ENV_FILE, hasCredentials, loadEnvironment, requireCredentials } from "../server/settings.ts";

/** A clean stop takes at most 25 s. After this we exit anyway, and the next start recovers the unfinished jobs. */
const STOP_LIMIT_MS = 28_000;

/** Resolves once the App is listening. The process then runs until it is told to stop. */
export async function serve(): Promise<void> {
  let environment = loadEnvironment();
  const log = createLog(environment.LOG_LEVEL);
  if (!hasCredentials(environment)) environment = await register(environment, log);
  const server = await startServer(environment, log);

  // By default Node would exit, and one job's bug would end all the other jobs.
  process.on("unhandledRejection", (error) => log.error({ err: error }, "A promise was rejected with nobody waiting"));
  onStopSignal(async (signal) => {
    log.info({ signal }, "Stopping: running jobs may finish");
    setTimeout(() => process.exit(1), STOP_LIMIT_MS).unref();
    await server.close().catch((error) => log.error({ err: error }, "Did not stop cleanly"));
    log.info("Stopped");
    process.exit(0);
  });
}

async function register(environment: Environment, log: Logger): Promise<Environment> {
  // A deployment that has lost its settings should fail, not offer itself to whoever finds it.
  if (process.env.NODE_ENV === "production") requireCredentials(environment);
  const { startSetup } = await import("../server/setup/setup.ts");
  const setup = await startSetup(environment, ENV_FILE, log);
  process.stderr.write(`Wikiwright has no GitHub App yet. Open ${setup.url} to register one.\n`);
  const { credentials, installUrl } = await setup.registered;
  await setup.close();
  process.stderr.write(`The App's credentials are in ${ENV_FILE}. Install it at ${installUrl}\n`);
  return { ...environment, ...credentials };
}

/** npm passes a terminal's signal on to us as well, so one Ctrl-C arrives twice. Only the first counts. */
function onStopSignal(stop: (signal: NodeJS.Signals) => Promise<void>): void {
  let isStopping = false;
  for (const name of ["SIGTERM", "SIGINT"] as const) {
    process.on(name, () => {
      if (!isStopping) void stop(name);
      isStopping = true;
    });
  }
}
