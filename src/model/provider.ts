import type Anthropic from "@anthropic-ai/sdk";
import type { Environment } from "../config/environment.ts";
import { WikiError } from "../errors.ts";

export interface Client {
  messages: Pick<Anthropic["messages"], "stream">;
}

/** The provider turned the request down for good, and charged nothing for it. */
export class ProviderRefusal extends WikiError {}

/** The SDK's own retries would be neither metered nor bounded, and its debug log would print source. */
const CLIENT_OPTIONS = { maxRetries: 0, logLevel: "off" } as const;

export function usesModel(environment: Environment): boolean {
  return environment.WIKI_MODEL.toLowerCase() !== "none";
}

export function requireModelSettings(environment: Environment): void {
  if (!usesModel(environment) || environment.WIKI_PROVIDER !== "anthropic" || environment.ANTHROPIC_API_KEY) return;
  throw new WikiError("settings", {
    problem: "ANTHROPIC_API_KEY is not set.",
    advice: "Set it to have Claude write the wiki, or write a structural wiki with --no-model or WIKI_MODEL=none.",
  });
}

export async function connectToAnthropic(environment: Environment): Promise<Anthropic> {
  const { default: Anthropic } = await import("@anthropic-ai/sdk");
  return new Anthropic({
    ...CLIENT_OPTIONS,
    apiKey: environment.ANTHROPIC_API_KEY,
    authToken: null,
    defaultHeaders: { "anthropic-workspace-id": environment.ANTHROPIC_WORKSPACE_ID },
    baseURL: environment.ANTHROPIC_BASE_URL ?? "https://api.anthropic.com",
  });
}

/** Bedrock and Vertex find their region and credentials by their own SDKs' rules. */
export async function connect(environment: Environment): Promise<Client> {
  const provider = environment.WIKI_PROVIDER;
  if (provider === "anthropic") return connectToAnthropic(environment);
  try {
    return provider === "bedrock"
      ? new (await import("@anthropic-ai/bedrock-sdk")).AnthropicBedrock(CLIENT_OPTIONS)
      : new (await import("@anthropic-ai/vertex-sdk")).AnthropicVertex(CLIENT_OPTIONS);
  } catch (cause) {
    const sdk = `@anthropic-ai/${provider}-sdk`;
    const isMissing = cause instanceof Error && "code" in cause && cause.code === "ERR_MODULE_NOT_FOUND";
    const settings = provider === "bedrock" ? "AWS_REGION" : "CLOUD_ML_REGION and ANTHROPIC_VERTEX_PROJECT_ID";
    throw new WikiError("settings", {
      problem: `WIKI_PROVIDER is ${provider}, but ${sdk} ${isMissing ? "is not installed" : "could not start"}.`,
      advice: isMissing ? `Run npm install ${sdk} beside Wikiwright.` : `Set ${settings}.`,
      cause,
    });
  }
}
