import type { ApplicationFunctionOptions, Probot } from "probot";
import { SAFE_SERIALIZERS } from "./server/log.ts";
import { settingsOfProbot } from "./server/probot-settings.ts";
import { startWikiwright } from "./server/wikiwright.ts";

/** The Probot app function. `wikiwright serve` runs the same App, with a body cap and a drain on SIGTERM. */
export default async function wikiwright(app: Probot, options?: Partial<ApplicationFunctionOptions>): Promise<void> {
  const settings = await settingsOfProbot(app);
  const log = app.log.child({ name: "wikiwright" }, { serializers: SAFE_SERIALIZERS });
  const { routes } = await startWikiwright(app, settings, log);
  try {
    options?.addHandler?.(routes);
  } catch {
    // Probot throws when it has no server, as under `probot receive`.
    log.debug("There is no server to add /healthz, /readyz and /metrics to");
  }
}
