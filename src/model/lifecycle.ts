import { z } from "zod";
import type { Environment } from "../config/environment.ts";
import { explainModelError } from "./errors.ts";
import { connect, connectToAnthropic, requireModelSettings, usesModel } from "./provider.ts";

export interface ModelDescription {
  name: string;
  retiresAt?: string | undefined;
  lifecycle?: string | undefined;
}

const modelInfoSchema = z.object({ lifecycle: z.string().nullish(), retires_at: z.string().nullish() }).catch({});
const TIMEOUT_MS = 15_000;

/** Spends nothing. Bedrock and Vertex have no such look-up, so for them this proves only that the SDK starts. */
export async function describeModel(environment: Environment): Promise<ModelDescription | undefined> {
  if (!usesModel(environment)) return undefined;
  requireModelSettings(environment);
  const name = environment.WIKI_MODEL;
  if (environment.WIKI_PROVIDER !== "anthropic") {
    await connect(environment);
    return { name };
  }
  try {
    const client = await connectToAnthropic(environment);
    const info = modelInfoSchema.parse(await client.models.retrieve(name, {}, { timeout: TIMEOUT_MS }));
    return { name, lifecycle: info.lifecycle ?? undefined, retiresAt: info.retires_at ?? undefined };
  } catch (error) {
    throw explainModelError(error, name);
  }
}
