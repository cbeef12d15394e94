import { generateKeyPairSync, randomBytes, randomInt, verify } from "node:crypto";
import { perProcess } from "../per-process.ts";
import type { Hub } from "./hub.ts";
import type { Installation } from "./installation.ts";
import type { Permissions } from "./records.ts";
import { Refusal } from "./refusal.ts";
import type { RepositoryState } from "./repository-state.ts";

export interface Token {
  value: string;
  installation: Installation;
  /** Undefined when it is not narrowed. */
  repositories: RepositoryState[] | undefined;
  permissions: Permissions;
  expiresAt: number;
  /** How many more times the API and git will refuse it for being new. */
  lag: TokenLag;
}

export interface TokenLag {
  api?: number;
  git?: number;
  /** The API's answer, 403 by default. Git's is "Repository not found". */
  status?: 401 | 403;
}

const HOUR_MS = 3_600_000;
const keyPair = () => perProcess("keys", () => generateKeyPairSync("rsa", { modulusLength: 2048 }));

export function appPrivateKey(): string {
  return keyPair().privateKey.export({ type: "pkcs1", format: "pem" }).toString();
}

export function checkAppJwt(hub: Hub, jwt: string): void {
  const [header = "", claims = "", signature = ""] = jwt.split(".");
  if (!verify("sha256", Buffer.from(`${header}.${claims}`), keyPair().publicKey, Buffer.from(signature, "base64url"))) {
    throw new Refusal(401, "A JSON web token could not be decoded");
  }
  const { iss, exp } = JSON.parse(Buffer.from(claims, "base64url").toString());
  const secondsLeft = exp - Date.now() / 1000;
  if (String(iss) !== String(hub.app.id)) throw new Refusal(404, "Integration not found");
  if (!(secondsLeft > 0 && secondsLeft <= 600))
    throw new Refusal(401, "'Expiration time' claim ('exp') is out of range");
}

export function grants(held: Permissions, name: string, level: string): boolean {
  return held[name] === "write" || held[name] === level;
}

export function reaches({ installation, repositories }: Token, repository: RepositoryState): boolean {
  return installation.repositories.has(repository) && (repositories?.includes(repository) ?? true);
}

export class Tokens {
  /** Given to each token issued from now on, so that minting another does not help. */
  lag: TokenLag = {};
  readonly #byValue = new Map<string, Token>();

  get issued(): Token[] {
    return [...this.#byValue.values()];
  }

  issue(grant: Omit<Token, "value" | "expiresAt" | "lag">): Token {
    const value = ["ghs", randomBytes(randomInt(18, 120)).toString("hex")].join("_");
    const token = { ...grant, value, expiresAt: Date.now() + HOUR_MS, lag: { ...this.lag } };
    this.#byValue.set(value, token);
    return token;
  }

  check(value: string, service: "api" | "git" = "api"): Token {
    const token = this.#byValue.get(value);
    const isLive =
      token && token.expiresAt > Date.now() && token.installation.hub.installations.has(token.installation.id);
    if (!isLive) throw new Refusal(401, "Bad credentials");
    if (token.installation.isSuspended) throw new Refusal(403, "This installation has been suspended");
    const refusalsLeft = token.lag[service] ?? 0;
    if (refusalsLeft === 0) return token;
    token.lag[service] = refusalsLeft - 1;
    if (service === "git") throw new Refusal(404, "Repository not found.");
    if (token.lag.status === 401) throw new Refusal(401, "Bad credentials");
    throw new Refusal(403, "Resource not accessible by integration");
  }

  expire(value: string): void {
    const token = this.#byValue.get(value);
    if (token) token.expiresAt = 0;
  }
}
