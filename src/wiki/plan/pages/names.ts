import { fileNameOf } from "../../../code/paths.ts";

/** Folder names that say nothing of what is inside. The slugs of released wikis depend on these two lists. */
const GENERIC = new Set(["packages", "crates", "src", "lib", "pkg", "source", "sources", "main", "java", "kotlin"]);
const DOMAIN_ROOTS = new Set(["com", "org", "io", "net"]);

const CONTAINERS = new Set(["", "internal", "app", "apps", "libs", "modules"]);
const ACRONYMS = new Set(
  `acme ai api ast aws cli cpu css csv db dns dom gpu grpc gui html http id io ip js json jsx jwt llm lsp mcp orm os rpc
   rss sdk sql ssh ssr tcp tls tui ui url vm xml yaml`.split(/\s+/),
);
const SPELLED_OUT = new Map([
  ["cmd", "commands"],
  ["internal", "internals"],
  ["lib", "library"],
  ["src", "source"],
  ["utils", "utilities"],
]);

/** `packages/vite/src/node` has `vite` and `node`; `activerecord/lib/active_record/relation` has two names as well. */
export function tellingNames(folder: string): string[] {
  const seen = new Set<string>();
  const parts = folder.split("/");
  return parts.filter((part, index) => {
    const plain = part.toLowerCase().replace(/[-_]/g, "");
    const isDomain = DOMAIN_ROOTS.has(plain) || DOMAIN_ROOTS.has(parts[index - 1] ?? "");
    if (GENERIC.has(plain) || isDomain || seen.has(plain)) return false;
    seen.add(plain);
    return true;
  });
}

/** Whether the folder's name fits any contents. */
export function isContainer(folder: string): boolean {
  const name = fileNameOf(folder).toLowerCase();
  return GENERIC.has(name) || CONTAINERS.has(name);
}

export function wordsOf(name: string): string[] {
  return name.replace(/(\p{Ll})(\p{Lu}\p{Ll})/gu, "$1 $2").match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
}

/** `http_server` and `HttpServer` are "HTTP server". */
export function phraseOf(name: string): string {
  const words = wordsOf(name).map((word) => {
    const lower = word.toLowerCase();
    return ACRONYMS.has(lower)
      ? word.toUpperCase()
      : (SPELLED_OUT.get(lower) ?? word.replace(/^\p{Lu}\p{Ll}*$/u, lower));
  });
  return words.join(" ") || name;
}
