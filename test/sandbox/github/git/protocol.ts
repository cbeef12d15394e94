import { execFileSync } from "node:child_process";
import type { BareRepository } from "./bare.ts";
import { GIT_ENVIRONMENT } from "./command.ts";
import type { ObjectFormat } from "./objects.ts";

const FLUSH = "0000";
const capabilities = new Map<ObjectFormat, Buffer>();

/** Git's greeting in protocol version 2, which differs between our repositories only by object format. */
export function capabilitiesOf({ dir, format }: BareRepository): Buffer {
  const greeting =
    capabilities.get(format) ??
    execFileSync("git", ["upload-pack", "--stateless-rpc", "--advertise-refs", dir], {
      env: { ...GIT_ENVIRONMENT, GIT_PROTOCOL: "version=2" },
    });
  capabilities.set(format, greeting);
  return greeting;
}

/** Answers `ls-refs` as git would. The sandbox has no annotated tags, so there is nothing to peel. */
export function listRefs({ refs, headRef }: BareRepository, request: Buffer): string {
  const args = readPackets(request);
  const prefixes = args.flatMap((arg) => /^ref-prefix (.*)/.exec(arg)?.[1] ?? []);
  const isWanted = (ref: string): boolean => prefixes.length === 0 || prefixes.some((prefix) => ref.startsWith(prefix));
  const names = [...refs.keys()].filter(isWanted).sort();
  const lines = names.map((ref) => `${refs.get(ref)} ${ref}`);

  const target = args.includes("symrefs") ? ` symref-target:${headRef}` : "";
  const head = refs.get(headRef) ?? (target && args.includes("unborn") ? "unborn" : undefined);
  if (head && isWanted("HEAD")) lines.unshift(`${head} HEAD${target}`);
  return lines.map(packet).join("") + FLUSH;
}

/** A line with its length in front, as four hexadecimal digits that count themselves. */
export function packet(line: string): string {
  return `${(Buffer.byteLength(line) + 5).toString(16).padStart(4, "0")}${line}\n`;
}

function readPackets(bytes: Buffer): string[] {
  const lines: string[] = [];
  for (let start = 0; start < bytes.length; ) {
    // Lengths under 4 are separators.
    const end = start + Math.max(4, Number.parseInt(bytes.toString("latin1", start, start + 4), 16));
    lines.push(bytes.toString("utf8", start + 4, end).trimEnd());
    start = end;
  }
  return lines;
}
