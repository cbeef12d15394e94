import { z } from "zod";
import { DEFAULT_MODELS, type Environment } from "../config/environment.ts";
import { WikiError } from "../errors.ts";
import { explainModelError } from "./errors.ts";
import { connect, connectToAnthropic, requireModelSettings, usesModel } from "./provider.ts";

export interface ModelDescription {
  name: string;
  retiresAt?: string | undefined;
  lifecycle?: string | undefined;
}

const modelInfoSchema = z.object({ lifecycle: z.string().nullish(), retires_at: z.string().nullish() }).catch({});
const TIMEOUT_MS = 15_000;
const ID_FORMS = {
  // An ARN or an inference profile. Only models up to Claude 3 are served without one.
  bedrock: /^(arn:|[a-z-]+\.anthropic\.claude-|anthropic\.claude-(3|v2|instant))/,
  // A date follows an @, where the other providers have a hyphen.
  vertex: /^claude-(?!.*-\d{8})[\w.-]+(@\w+)?$/,
};

/** Spends nothing. Bedrock and Vertex have no such look-up, so for them this checks the id's form and that the SDK starts. */
export async function describeModel(environment: Environment): Promise<ModelDescription | undefined> {
  if (!usesModel(environment)) return undefined;
  requireModelSettings(environment);
  const name = environment.WIKI_MODEL;
  if (environment.WIKI_PROVIDER !== "anthropic") {
    requireIdForm(environment.WIKI_PROVIDER, name);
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

function requireIdForm(provider: keyof typeof ID_FORMS, name: string): void {
  if (ID_FORMS[provider].test(name)) return;
  throw new WikiError("settings", {
    problem: `${name} cannot be a model's id on ${provider}.`,
    advice: `Unset WIKI_MODEL, or spell it as that provider does, such as ${DEFAULT_MODELS[provider]}.`,
  });
}
