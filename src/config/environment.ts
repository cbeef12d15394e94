import envPaths from "env-paths";
import { z } from "zod";
import { WikiError } from "../errors.ts";
import { matchChoice } from "./look-alikes.ts";

const text = z.string().optional();
const httpUrl = z.url({ protocol: /^https?$/, error: "must be an http or https URL" });
const amount = (fallback: number): z.ZodType<number> =>
  z.coerce.number("must be a number").min(0, "must be 0 or more").default(fallback);
const count = (fallback: number, min: number, max: number): z.ZodType<number> => {
  const rule = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number(rule).int(rule).min(min, rule).max(max, rule).default(fallback);
};

/** One model, as each provider spells it. Bedrock serves it only through an inference profile. */
export const DEFAULT_MODELS = {
  anthropic: "claude-sonnet-4-6",
  bedrock: "global.anthropic.claude-sonnet-4-6",
  vertex: "claude-sonnet-4-6",
} as const;

export const environmentSchema = z.object({
  APP_ID: z.string().regex(/^\d+$/, "must be the App's numeric id").optional(),
  PRIVATE_KEY: text,
  PRIVATE_KEY_PATH: text,
  WEBHOOK_SECRET: text,
  WEBHOOK_PROXY_URL: httpUrl.optional(),
  PORT: count(3000, 0, 65_535),
  HOST: z.string().default("localhost"),
  LOG_LEVEL: z.enum(["trace", "debug", "info", "warn", "error", "fatal", "silent"]).default("info"),
  GHE_HOST: z
    .string()
    .overwrite((host) => host.replace(/^https:\/\/|\/+$/gi, ""))
    .refine(
      (host) => !host.includes("://") && URL.canParse(`https://${host}`),
      "must be a host name, such as github.acme.example",
    )
    .optional(),
  GITHUB_API_URL: httpUrl.optional(),
  GITHUB_TOKEN: text,
  ANTHROPIC_API_KEY: text,
  ANTHROPIC_WORKSPACE_ID: z
    .string()
    .regex(/^[\w-]+$/, "must be a workspace's id, such as wrkspc_01AbC")
    .optional(),
  ANTHROPIC_BASE_URL: httpUrl.optional(),
  WIKI_MODEL: text,
  WIKI_PROVIDER: z.enum(["anthropic", "bedrock", "vertex"]).default("anthropic"),
  WIKI_MODEL_PRICE: z
    .string()
    .regex(/^\d+(\.\d+)?\/\d+(\.\d+)?$/, "must be dollars per million tokens, in/out, such as 3/15")
    .optional(),
  WIKI_DATA_DIR: z.string().default(() => envPaths("wikiwright", { suffix: "" }).data),
  WIKI_MAX_CACHE_MB: count(5120, 1, 10_000_000),
  DATABASE_URL: z.url({ protocol: /^postgres(ql)?$/, error: "must be a postgres:// URL" }).optional(),
  WIKI_DEBOUNCE_SECONDS: amount(60),
  WIKI_RECONCILE_SECONDS: count(3600, 1, 604_800),
  WIKI_DEADLINE_SECONDS: count(600, 1, 3600),
  WIKI_CONCURRENCY: count(4, 1, 64),
  WIKI_MAX_RUN_USD: amount(5),
  WIKI_MAX_REPO_DAILY_USD: amount(10),
  WIKI_MAX_DAILY_USD: amount(50),
  WIKI_ALLOWED_OWNERS: z
    .string()
    .transform((list) =>
      list
        .toLowerCase()
        .split(/[\s,]+/)
        .filter(Boolean),
    )
    .optional(),
  WIKI_INSTALL_LIMIT: count(10, 0, 100_000),
});

export type Environment = z.infer<typeof environmentSchema> & {
  WIKI_MODEL: string;
  /** WIKI_MODEL was not given, so the model is our choice and not the operator's. */
  isDefaultModel: boolean;
};

const CHOICES: Record<string, readonly string[]> = {
  LOG_LEVEL: environmentSchema.shape.LOG_LEVEL.unwrap().options,
  WIKI_PROVIDER: environmentSchema.shape.WIKI_PROVIDER.unwrap().options,
  WIKI_MODEL: ["none"],
};

export function readEnvironment(variables: Record<string, string | undefined>): Environment {
  // Compose files and .env templates leave unused settings empty.
  const given = Object.entries(variables).flatMap(([name, value]) =>
    value?.trim() ? [[name, matchChoice(value, CHOICES[name] ?? []) ?? value.trim()]] : [],
  );
  const parsed = environmentSchema.safeParse(Object.fromEntries(given));
  if (parsed.success) {
    const { WIKI_MODEL: model, WIKI_PROVIDER: provider } = parsed.data;
    return { ...parsed.data, WIKI_MODEL: model ?? DEFAULT_MODELS[provider], isDefaultModel: model === undefined };
  }
  throw new WikiError("settings", {
    problem: parsed.error.issues.map((issue) => `${issue.path.join(".")}: ${issue.message}.`).join(" "),
    advice: "Correct it in the environment, or unset it to use the default.",
  });
}

/** A command runs in a project's own shell or CI, where `PORT` and `DATABASE_URL` are that project's. */
export function readCommandEnvironment(variables: Record<string, string | undefined>): Environment {
  const ours = Object.entries(variables).filter(([name]) => /^(WIKI|ANTHROPIC|GITHUB|GHE)_/.test(name));
  return readEnvironment(Object.fromEntries(ours));
}

export function githubUrls(environment: Environment): { api: string; web: string } {
  const enterprise = environment.GHE_HOST && `https://${environment.GHE_HOST}/api/v3`;
  const api = (environment.GITHUB_API_URL ?? enterprise ?? "https://api.github.com").replace(/\/+$/, "");
  const { origin, pathname } = new URL(api);
  return { api, web: pathname === "/" ? origin.replace("://api.", "://") : origin };
}

/** With the credentials of a registered App. */
export type AppEnvironment = Environment & { APP_ID: string; PRIVATE_KEY: string };
