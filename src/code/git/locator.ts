import { existsSync } from "node:fs";
import { WikiError } from "../../errors.ts";

export type SourceLocator =
  | { kind: "local"; path: string }
  | { kind: "remote"; cloneUrl: string; webUrl: string | undefined; name: string; ref: string | undefined };

const GITHUB_COM = "https://github.com";
const OWNER_AND_REPOSITORY = /^\w[\w-]*\/(?!\.\.?(\/|$))[\w.-]+(\/tree\/.+|\/)?$/;
const SCP_STYLE = /^(\w[\w.-]*@\w[\w.-]*|\w[\w-]*\.[\w.-]+):(?!\/\/)\/?(.+)$/;

function parseUrl(text: string): URL | undefined {
  const url = text.replace(SCP_STYLE, "ssh://$1/$2").replace(/^git\+/, "");
  return /^(https?|ssh|git|file):\/\//i.test(url) && URL.canParse(url) ? new URL(url) : undefined;
}

function githubOriginOf(url: URL, githubWebUrl: string): string | undefined {
  if (/^(www\.|ssh\.)?github\.com$/i.test(url.hostname)) return GITHUB_COM;
  const configured = new URL(githubWebUrl);
  // Over ssh the port is another one; over http another port is another server.
  const isSameServer = url.protocol.startsWith("http")
    ? url.host === configured.host
    : url.hostname === configured.hostname;
  return isSameServer ? configured.origin : undefined;
}

function withoutSuffix(name: string): string {
  return name.replace(/\.git$/, "");
}

/** The repository's page, if it is on github.com or the configured GitHub. It never carries credentials. */
export function webUrlOf(remoteUrl: string, githubWebUrl: string): string | undefined {
  const url = parseUrl(remoteUrl.trim());
  const origin = url && githubOriginOf(url, githubWebUrl);
  const [owner, repository] = url?.pathname.split("/").filter(Boolean) ?? [];
  return origin && owner && repository ? `${origin}/${owner}/${withoutSuffix(repository)}` : undefined;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function remoteLocator(text: string, url: URL, githubWebUrl: string): SourceLocator {
  const segments = url.pathname.split("/").filter(Boolean);
  const webUrl = webUrlOf(url.href, githubWebUrl);
  const hasRef = segments[2] === "tree" && segments.length > 3 && url.protocol !== "file:";
  const repositoryPath = (webUrl || hasRef ? segments.slice(0, 2) : segments).join("/");
  if (repositoryPath === "" || (!webUrl && githubOriginOf(url, githubWebUrl) && segments.length < 2)) {
    throw new WikiError("source", {
      problem: `That address on ${url.host} does not name a repository.`,
      advice: "Write it as owner/repo, or as the repository's https or ssh URL.",
    });
  }
  const bare = new URL(`/${repositoryPath}`, url).href;
  const isPlainGitHub = webUrl !== undefined && url.protocol.startsWith("http") && url.username === "";
  const ownUrl = SCP_STYLE.test(text) && !webUrl ? text : bare;
  return {
    kind: "remote",
    cloneUrl: isPlainGitHub ? `${webUrl}.git` : ownUrl,
    webUrl,
    name: withoutSuffix(decoded(repositoryPath.split("/").slice(-2).join("/"))),
    ref: hasRef ? decoded(segments.slice(3).join("/")) : undefined,
  };
}

function asUrl(text: string, githubWebUrl: string): URL | undefined {
  if (OWNER_AND_REPOSITORY.test(text)) return parseUrl(`${githubWebUrl}/${text}`);
  const configured = new URL(githubWebUrl);
  if (text.startsWith(`${configured.host}/`)) return parseUrl(`${configured.protocol}//${text}`);
  return parseUrl(/^(www\.)?github\.com\//i.test(text) ? `https://${text}` : text);
}

/** A folder that exists wins over a repository of the same name. */
export function parseSourceLocator(text: string, githubWebUrl: string): SourceLocator {
  const url = existsSync(text) ? undefined : asUrl(text.trim(), githubWebUrl);
  return url ? remoteLocator(text.trim(), url, githubWebUrl) : { kind: "local", path: text };
}
