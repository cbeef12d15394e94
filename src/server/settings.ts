import { createPrivateKey } from "node:crypto";
import { readFileSync } from "node:fs";
import { parseEnv } from "node:util";
import { getPrivateKey } from "@probot/get-private-key";
import { type AppEnvironment, type Environment, readEnvironment } from "../config/environment.ts";
import { WikiError } from "../errors.ts";

export const ENV_FILE = ".env";

/** Adds `.env` to the process's environment, where the model providers' SDKs look too. What is already set wins. */
export function loadEnvironment(): Environment {
  for (const [name, value] of Object.entries(parseEnv(readEnvFile()))) process.env[name] ||= value;
  return readEnvironment(process.env);
}

export function readEnvFile(path: string = ENV_FILE): string {
  try {
    return readFileSync(path, "utf8").replace(/^\ufeff/, "");
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT") return "";
    throw new WikiError("settings", {
      problem: `${path} cannot be read (${code}).`,
      advice: "Make it a file that this user can read, or remove it.",
    });
  }
}

export function hasCredentials({ APP_ID, PRIVATE_KEY, PRIVATE_KEY_PATH }: Environment): boolean {
  return [APP_ID, PRIVATE_KEY, PRIVATE_KEY_PATH].some((setting) => setting !== undefined);
}

export function requireCredentials(environment: Environment): AppEnvironment {
  if (!environment.APP_ID) {
    throw new WikiError("settings", {
      problem: "APP_ID is not set.",
      advice:
        "Copy it from the App's settings page. To register an App, run `wikiwright serve` with no credentials and NODE_ENV unset.",
    });
  }
  return { ...environment, APP_ID: environment.APP_ID, PRIVATE_KEY: requirePrivateKey(environment) };
}

export function requireWebhookSecret({ WEBHOOK_SECRET }: Environment): string {
  if (WEBHOOK_SECRET) return WEBHOOK_SECRET;
  throw new WikiError("settings", {
    problem: "WEBHOOK_SECRET is not set, so anyone could forge a delivery.",
    advice: "Set it to the webhook secret on the App's settings page.",
  });
}

/** By Probot's rules: PRIVATE_KEY as PEM or base64, then PRIVATE_KEY_PATH, then a lone .pem file in this folder. */
function requirePrivateKey({ PRIVATE_KEY, PRIVATE_KEY_PATH }: Environment): string {
  try {
    const key = getPrivateKey({ env: { PRIVATE_KEY, PRIVATE_KEY_PATH } });
    if (key && createPrivateKey(key).asymmetricKeyType === "rsa") return key;
  } catch {
    // Explained below without the libraries' messages, which can quote a key that was put in the wrong setting.
  }
  throw new WikiError("settings", {
    problem: PRIVATE_KEY
      ? "PRIVATE_KEY is not an RSA private key."
      : PRIVATE_KEY_PATH
        ? "PRIVATE_KEY_PATH does not name a readable file with an RSA private key."
        : "Neither PRIVATE_KEY nor PRIVATE_KEY_PATH is set.",
    advice:
      "Generate a key on the App's settings page, and give the whole .pem file in PRIVATE_KEY or its path in PRIVATE_KEY_PATH.",
  });
}
