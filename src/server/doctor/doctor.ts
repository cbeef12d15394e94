import type { Environment } from "../../config/environment.ts";
import { requireWebhookSecret } from "../settings.ts";
import { type Diagnosis, examine } from "./finding.ts";
import { examineGitHub } from "./github.ts";
import { database, dataFolder, git, model } from "./machine.ts";

export async function examineAll(environment: Environment): Promise<Diagnosis[]> {
  const findings = await Promise.all([
    examineGitHub(environment),
    examine("webhook secret", async () => {
      requireWebhookSecret(environment);
      return "set";
    }),
    examine("model", () => model(environment)),
    examine("git", git),
    examine("data folder", () => dataFolder(environment)),
    examine("database", () => database(environment)),
  ]);
  return findings.flat();
}
