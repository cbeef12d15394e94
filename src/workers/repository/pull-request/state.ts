import { deflateRawSync, inflateRawSync } from "node:zlib";
import { z } from "zod";
import { WikiError } from "../../../errors.ts";
import { clip } from "../../../text.ts";

const VERSION = 1;
const MAX_STATE_BYTES = 200_000;
const MAX_TEXT_LENGTH = 240;
/** Matches only a whole line. Quoted text never starts a line with `<`, so it cannot forge the marker. */
const MARKER = /^<!-- wikiwright:state v(\d+) (\S*) -->$/m;

const sha = z.string().regex(/^[0-9a-f]{40,64}$/);
const count = z.number().min(0);
/** The leading items of a list that may be too long to keep whole. */
const sample = <Item extends z.ZodType>(item: Item): z.ZodObject<{ items: z.ZodArray<Item>; omitted: typeof count }> =>
  z.object({ items: z.array(item), omitted: count });

const reason = z.object({ text: z.string(), commit: z.string().optional(), pull: z.int().min(1).optional() });

export const usageSchema = z.object({
  calls: count,
  inputTokens: count,
  outputTokens: count,
  cacheReadTokens: count,
  cacheWriteTokens: count,
  usd: count,
});

/** Stored in a hidden comment in the pull request's body. The visible text is rendered from this alone. */
export const stateSchema = z.object({
  path: z.string(),
  /** It adds the wiki, rather than updating one. */
  isFirst: z.boolean(),
  /** It has a rewrite or a revision that someone asked for, so it stays open even when nothing is stale. */
  isRequested: z.boolean(),
  /** A person has committed to it, or reopened it. */
  isShared: z.boolean(),
  /** The bot closed it as obsolete, so its findings do not count as declined. */
  isWithdrawn: z.boolean(),
  /** The commit that the wiki describes. */
  source: sha,
  /** The newest commit of the default branch that the branch contains. */
  base: sha,
  /** Our own commits on the branch, oldest first. */
  commits: z.array(sha),
  /** Commands already carried out, so that a retry does not apply one twice. */
  commands: z.array(z.string()),
  /** Digests of what was stale on the default branch: what closing the pull request declines. */
  findings: z.array(z.string()),
  model: z.string(),
  /** The prefix that we last gave the title, unless it was the default. */
  titlePrefix: z.string().optional(),
  /** The title that we last chose. */
  title: z.string().optional(),
  summary: z.string(),
  changes: sample(z.object({ page: z.string(), section: z.string(), reasons: z.array(reason) })),
  /** Each changed block's words. They may be abridged, so the digests `was` and `is` identify them on a later run. */
  edits: sample(
    z.object({
      page: z.string(),
      section: z.string(),
      before: z.string(),
      after: z.string(),
      was: z.string(),
      is: z.string(),
      reasons: z.array(reason),
    }),
  ).optional(),
  /** How many blocks changed only in their links. */
  relinked: count.optional(),
  checked: count,
  corrected: count,
  removed: sample(z.object({ text: z.string(), reason: z.string() })),
  pointedOut: sample(z.object({ page: z.string(), reference: z.string(), reason: z.string() })),
  /** Version 0.1.0 saved no `page`. */
  leftStale: sample(z.object({ page: z.string().optional(), section: z.string(), reason: z.string() })),
  reading: z
    .object({
      files: sample(z.object({ path: z.string(), mode: z.enum(["full", "condensed"]), lines: z.string().optional() })),
      skipped: sample(z.object({ reason: z.string(), count, paths: z.array(z.string()) })),
      sourceBytes: z.object({ total: count, shown: count }),
    })
    .optional(),
  openQuestions: sample(z.object({ page: z.string(), text: z.string() })).optional(),
  notices: z.array(z.string()).optional(),
  usage: usageSchema,
  deepOffer: z.object({ pages: count, usd: count }).optional(),
});

export type PullRequestState = z.infer<typeof stateSchema>;

export type OpenPoints = Pick<PullRequestState, "path" | "pointedOut" | "leftStale">;

export type SectionRow = PullRequestState["changes"]["items"][number];

export type EditRow = NonNullable<PullRequestState["edits"]>["items"][number];

export type StoredReason = z.infer<typeof reason>;

/** The leading items that fit in `maxBytes` of JSON. The rest are added to `omitted`. */
export function sampleOf<Item>(
  all: readonly Item[],
  maxBytes: number,
  omitted = 0,
): { items: Item[]; omitted: number } {
  const items: Item[] = [];
  let bytes = 0;
  for (const item of all) {
    bytes += Buffer.byteLength(JSON.stringify(item));
    if (bytes > maxBytes) break;
    items.push(item);
  }
  return { items, omitted: omitted + all.length - items.length };
}

export function shortText(text: string): string {
  return clip(text, MAX_TEXT_LENGTH);
}

/** Each once. */
export function latestReasons(reasons: readonly StoredReason[], limit: number): StoredReason[] {
  const stored = reasons.map(({ text, commit, pull }) => ({ text: shortText(text), commit, pull }));
  return [...new Map(stored.map((each) => [`${each.commit} ${each.text}`, each])).values()].slice(-limit);
}

export function stateMarker(state: PullRequestState): string {
  // Plain base64 has no hyphen, so it cannot end the comment.
  const packed = deflateRawSync(JSON.stringify(stateSchema.parse(state))).toString("base64");
  return `<!-- wikiwright:state v${VERSION} ${packed} -->`;
}

/** Undefined when the marker is absent or damaged. */
export function readState(body: string): PullRequestState | undefined {
  const [, version, packed] = MARKER.exec(body) ?? [];
  if (packed === undefined) return undefined;
  if (Number(version) > VERSION) {
    throw new WikiError("wiki-state", {
      problem: `The wiki's pull request was written by a newer Wikiwright (state version ${version}).`,
      advice: "Upgrade this server, or delete the hidden `wikiwright:state` line from that pull request's description.",
    });
  }
  try {
    const json = inflateRawSync(Buffer.from(packed, "base64"), { maxOutputLength: MAX_STATE_BYTES });
    return stateSchema.safeParse(JSON.parse(json.toString())).data;
  } catch {
    return undefined;
  }
}

/** What people and other bots have put below our part of a body. Without our marker, all of it is theirs. */
export function textAfterState(body: string): string {
  const marker = MARKER.exec(body);
  return (marker ? body.slice(marker.index + marker[0].length) : body).trim();
}
