import { devNull } from "node:os";
import { WikiError } from "../../../errors.ts";
import { MAX_BLOB_BYTES } from "../../classify/exclusions.ts";
import { isObjectId } from "../objects.ts";
import { type GitContext, GitFailure, runGit } from "../process.ts";

export type RetryTime = "now" | "later" | "never";

export interface Remote {
  cloneUrl: string;
  token?: (() => Promise<string>) | undefined;
  /** Asked when the remote refuses the token, which may only be too new. */
  whenToRetry?: (() => Promise<RetryTime>) | undefined;
  signal?: AbortSignal | undefined;
}

const FILTER = `blob:limit=${MAX_BLOB_BYTES + 1}`;
const RETRY_SECONDS = 15;
const CHECK_ACCESS = "Check its address, and that the App, or GITHUB_TOKEN on the command line, may read its contents.";

const COMMIT_IS_GONE = /not our ref|unadvertised object|couldn't find remote ref|no such remote ref/i;
const HAS_MOVED = /returned error: 30\d/;
const UNAUTHORISED = /returned error: 401|authentication failed|could not read (username|password)/i;
const REFUSED =
  /returned error: 4(?!01|08|29)\d\d|repository.* not found|permission denied \(|host key verification failed|does not appear to be a git repository|is this a git repository|transport '\w+' not allowed/i;
const NO_ACCESS = /returned error: 40[34]|repository.* not found/i;
const UNREACHABLE = /unable to access|RPC failed|could not read from remote|hung up|unexpected disconnect/i;

async function credentialsFor({ cloneUrl, token }: Remote): Promise<[string, string][]> {
  if (!token || !/^https?:\/\//i.test(cloneUrl)) return [];
  const basic = Buffer.from(`x-access-token:${await token()}`).toString("base64");
  const { origin } = new URL(cloneUrl);
  return [
    // The empty value drops any header that the user's own configuration adds.
    [`http.${origin}/.extraHeader`, ""],
    [`http.${origin}/.extraHeader`, `Authorization: Basic ${basic}`],
    // After a redirect, git would send the header to the new host too.
    [`http.${cloneUrl}.followRedirects`, "false"],
    ["credential.helper", ""],
  ];
}

/** The remote is configured for one command only, so a later read of the cache cannot start a fetch by itself. */
async function connect(remote: Remote, gitDir: string): Promise<GitContext> {
  const config: [string, string][] = [
    ["remote.source.url", remote.cloneUrl],
    ["remote.source.promisor", "true"],
    ["remote.source.partialCloneFilter", FILTER],
    ["protocol.version", "2"],
    ["fetch.unpackLimit", "1"],
    ["http.lowSpeedLimit", "100"],
    ["http.lowSpeedTime", "60"],
    ...(await credentialsFor(remote)),
  ];
  return { gitDir, config, usesNetwork: true, signal: remote.signal };
}

async function runOnRemote(remote: Remote, gitDir: string, command: string[]): Promise<string> {
  for (;;) {
    try {
      return await runGit(await connect(remote, gitDir), command);
    } catch (error) {
      if (!(error instanceof GitFailure && (UNAUTHORISED.test(error.stderr) || NO_ACCESS.test(error.stderr))))
        throw error;
      const time = (await remote.whenToRetry?.()) ?? "never";
      if (time === "now") continue;
      if (time === "never") throw error;
      const { problem, advice } = explainFetchFailure(error);
      throw new WikiError("source", { problem, advice, retryAfterSeconds: RETRY_SECONDS });
    }
  }
}

export function explainFetchFailure(failure: GitFailure): WikiError {
  const problem = `The repository could not be fetched: ${failure.summary}.`;
  if (HAS_MOVED.test(failure.stderr)) {
    return new WikiError("source", { problem, advice: "It has moved: use its current address." });
  }
  if (UNAUTHORISED.test(failure.stderr)) {
    // A token that has just expired, or was only just issued, is refused too.
    const problem = "The repository could not be fetched: it does not exist, or the credentials were refused.";
    return new WikiError("source", { problem, advice: CHECK_ACCESS, retryAfterSeconds: RETRY_SECONDS });
  }
  if (REFUSED.test(failure.stderr)) return new WikiError("source", { problem, advice: CHECK_ACCESS });
  const advice = "This usually passes: try again. If it lasts, check the network and the free disk space.";
  return new WikiError("source", { problem, advice, retryAfterSeconds: RETRY_SECONDS });
}

function fullNames(ref: string): { names: string[]; scope: string[] } {
  if (ref.startsWith("refs/heads/")) return { names: [ref], scope: ["--heads"] };
  if (ref === "HEAD" || ref.startsWith("refs/")) return { names: [ref], scope: [] };
  return { names: [`refs/tags/${ref}`, `refs/heads/${ref}`], scope: ["--heads", "--tags"] };
}

/** The commit that `ref` names on the remote now. */
export async function lookUpRef(remote: Remote, ref: string): Promise<string | undefined> {
  if (/\p{Cc}/u.test(ref)) return undefined;
  const { names, scope } = fullNames(ref);
  const peeledFirst = names.flatMap((name) => [`${name}^{}`, name]);
  try {
    const listing = await runOnRemote(remote, devNull, ["ls-remote", ...scope, "source", ...peeledFirst]);
    const rows = listing.split("\n").map((line) => line.split("\t"));
    const ids = peeledFirst.map((name) => rows.find((row) => row[1] === name)?.[0] ?? "");
    return ids.find(isObjectId);
  } catch (error) {
    throw error instanceof GitFailure ? explainFetchFailure(error) : error;
  }
}

/** False when the remote no longer has one of them. A GitFailure means that the cache may be at fault. */
export async function fetchCommits(remote: Remote, gitDir: string, commits: string[], depth: number): Promise<boolean> {
  const options = ["--quiet", "--no-tags", "--no-recurse-submodules", "--no-write-fetch-head", `--filter=${FILTER}`];
  const refspecs = [...new Set(commits)].map((commit) => `+${commit}:refs/fetched/${commit}`);
  try {
    await runOnRemote(remote, gitDir, ["fetch", ...options, `--depth=${depth}`, "source", ...refspecs]);
    return true;
  } catch (error) {
    if (!(error instanceof GitFailure)) throw error;
    if (COMMIT_IS_GONE.test(error.stderr)) return false;
    const isRemotesFault = [HAS_MOVED, UNAUTHORISED, REFUSED, UNREACHABLE].some((pattern) =>
      pattern.test(error.stderr),
    );
    throw isRemotesFault ? explainFetchFailure(error) : error;
  }
}
