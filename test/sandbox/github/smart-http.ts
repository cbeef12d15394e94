import { spawn } from "node:child_process";
import type { IncomingMessage, ServerResponse } from "node:http";
import { gunzipSync } from "node:zlib";
import type { BareRepository } from "./git/bare.ts";
import { GIT_ENVIRONMENT } from "./git/command.ts";
import { capabilitiesOf, listRefs } from "./git/protocol.ts";
import { Refusal } from "./refusal.ts";
import type { Repository } from "./repository.ts";
import { grants, reaches, type Tokens } from "./tokens.ts";

export const GIT_PATH = /^\/(?<fullName>[^/]+\/[^/]+?)(?:\.git)?\/(?<service>info\/refs|git-upload-pack)$/;

const CHALLENGE = { headers: { "www-authenticate": 'Basic realm="GitHub"' } };

/** Git takes a token only as the password of Basic authentication. */
export function basicPassword(authorization: string): string {
  const pair = Buffer.from(/^basic (.+)/i.exec(authorization)?.[1] ?? "", "base64").toString();
  return pair.slice(pair.indexOf(":") + 1);
}

export function authoriseFetch(repository: Repository | undefined, tokens: Tokens, password: string): Repository {
  if (!password) {
    if (repository && !repository.settings.private) return repository;
    throw new Refusal(401, "Authentication required", CHALLENGE);
  }
  const token = tokens.check(password, "git");
  if (repository && !repository.settings.private) return repository;
  if (!repository || !reaches(token, repository)) throw new Refusal(404, "Repository not found.");
  if (!grants(token.permissions, "contents", "read")) throw new Refusal(403, "Write access to repository not granted.");
  return repository;
}

/** Fetching only: people push through `Repository.push`, and the App writes through the API. */
export function serveFetch(
  git: BareRepository,
  request: IncomingMessage,
  body: Buffer,
  response: ServerResponse,
): void {
  const isAdvertising = request.method === "GET";
  const protocol = String(request.headers["git-protocol"] ?? "");
  const type = `application/x-git-upload-pack-${isAdvertising ? "advertisement" : "result"}`;
  const input = request.headers["content-encoding"] === "gzip" ? gunzipSync(body) : body;
  response.writeHead(200, { "content-type": type, "cache-control": "no-cache" });

  // Most requests ask only for capabilities or refs, and are answered without the cost of starting git.
  if (protocol.includes("version=2")) {
    if (isAdvertising) return void response.end(capabilitiesOf(git));
    if (input.includes("command=ls-refs")) return void response.end(listRefs(git, input));
  } else if (isAdvertising) {
    response.write("001e# service=git-upload-pack\n0000");
  }

  const options = ["--stateless-rpc", ...(isAdvertising ? ["--advertise-refs"] : [])];
  const child = spawn("git", ["upload-pack", ...options, git.dir], {
    env: { ...GIT_ENVIRONMENT, GIT_PROTOCOL: protocol },
    stdio: ["pipe", "pipe", "ignore"],
  });
  // Git may finish without reading all that it was sent.
  child.stdin.on("error", () => {});
  child.stdin.end(input);
  child.stdout.pipe(response);
  response.once("close", () => {
    child.stdout.destroy();
    child.kill();
  });
}
