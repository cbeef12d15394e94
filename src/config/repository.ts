import { z } from "zod";

export const CONFIG_PATHS = [".github/wiki.yml", ".github/wiki.yaml"] as const;
export const MAX_CONFIG_BYTES = 32 * 1024;
/** It satisfies repositories that lint for conventional commits. */
export const DEFAULT_COMMIT_PREFIX = "docs:";

const DEFAULT_SECTIONS = ["Overview", "Architecture", "Key Modules", "Getting Started", "Notable Details"];

function isSafeWikiPath(path: string): boolean {
  const parts = path.split("/");
  // Some file systems drop trailing dots and spaces, so `.git.` and `.. ` are as bad as their plain forms.
  const isPlain = (part: string): boolean =>
    /^[^\\:\p{C}]*[^\\:\p{C}. ]$/u.test(part) && !/^(\.git|git~1)$/i.test(part);
  return parts.every(isPlain) && parts[0]?.toLowerCase() !== ".github" && /.\.(md|markdown)$/i.test(parts.at(-1) ?? "");
}

const line = (max: number): z.ZodString =>
  z
    .string()
    .trim()
    .min(1)
    .max(max)
    .regex(/^[^\r\n]*$/, "must be a single line");
const globs = z.array(line(300)).max(200);
const limit = (min: number, max: number, fallback: number, meaning: string): z.ZodDefault<z.ZodInt> =>
  z.int().min(min).max(max).default(fallback).describe(meaning);
const hasDistinctTitles = (titles: string[]): boolean =>
  new Set(titles.map((title) => title.toLowerCase())).size === titles.length;

export const repositoryConfigSchema = z.strictObject({
  enabled: z.boolean().default(true).describe("Set to false to stop all runs."),
  path: line(200)
    .overwrite((path) => path.replace(/^\.\//, ""))
    .refine(isSafeWikiPath, "must be a Markdown file inside the repository and outside .github/, such as docs/WIKI.md")
    .default("docs/WIKI.md")
    .describe("Where the wiki lives."),
  language: line(40).default("English").describe("The language of the prose."),
  notes: z.string().max(4000).default("").describe("Standing instructions for the model."),
  include: globs.default([]).describe("Globs to read even where the heuristics would leave them out."),
  exclude: globs.default([]).describe("Globs never to read."),
  sections: z
    .array(line(80))
    .min(1)
    .max(12)
    .refine(hasDistinctTitles, "must not name a section twice")
    .default(DEFAULT_SECTIONS)
    .describe("The front page's section titles, in order."),
  depth: z.enum(["overview", "deep"]).default("overview").describe("One page, or also a page per subsystem."),
  pages: z
    .array(z.strictObject({ title: line(80), paths: globs.min(1), purpose: line(500).optional() }))
    .max(30)
    .refine((pages) => hasDistinctTitles(pages.map((page) => page.title)), "must not use a title twice")
    .default([])
    .describe("The subsystem pages of a deep wiki; found automatically when empty."),
  trigger: z.enum(["push", "daily", "weekly", "manual"]).default("push").describe("When automatic runs happen."),
  checkRun: z.boolean().default(true).describe("Show progress in a check run."),
  pullRequestCheck: z
    .boolean()
    .default(true)
    .describe("Tell people's pull requests what they break or make false in the wiki."),
  investigate: z
    .boolean()
    .default(true)
    .describe("Let the model read the code that it needs. With false, it writes from a larger snapshot in one call."),
  snapshot: z
    .strictObject({
      maxFiles: limit(1, 200, 40, "Files shown to the model, per page."),
      maxFileBytes: limit(512, 65_536, 12_288, "Bytes shown of one file."),
      maxTotalBytes: limit(4096, 491_520, 122_880, "Bytes shown of all files, per page."),
      maxTreeEntries: limit(10, 2000, 500, "Entries in the tree shown to the model."),
      largeFiles: z
        .enum(["condense", "skip"])
        .default("condense")
        .describe("What happens to a file that is too large."),
    })
    .prefault({}),
  pullRequest: z
    .strictObject({
      title: line(256).optional().describe("The pull request's title."),
      commitPrefix: z
        .string()
        .trim()
        .max(40)
        .regex(/^\P{C}*$/u, "must be a single line")
        .default(DEFAULT_COMMIT_PREFIX)
        .describe("What commit subjects and the default title start with."),
      signOff: z.boolean().default(false).describe("Add a Signed-off-by trailer to each commit."),
      labels: z.array(line(50)).max(20).default([]).describe("Labels for a new pull request."),
      reviewers: z.array(line(100)).max(15).default([]).describe("Logins, or org/team, asked to review."),
      draft: z.boolean().default(false).describe("Open it as a draft."),
    })
    .prefault({}),
});

export type RepositoryConfig = z.infer<typeof repositoryConfigSchema>;

export const DEFAULT_CONFIG: RepositoryConfig = repositoryConfigSchema.parse({});
