import { z } from "zod";
import { isAffordableGlob } from "../../code/classify/globs.ts";

export const MAX_TOPIC_PATHS = 60;

const line = (max: number): z.ZodString =>
  z
    .string()
    .trim()
    .min(1)
    .max(max)
    .regex(/^[^\r\n]*$/);

/** It is read from a page that anyone may have edited, and its slug becomes a file name. */
export const topicSchema = z.object({
  slug: z.string().regex(/^[\p{L}\p{M}\p{N}-]{1,70}$/u),
  title: line(200),
  /** What the page is for, in a line. Only a model's plan has one. */
  purpose: line(300).optional(),
  /** Folders, files or globs. A file belongs to the topics with the longest path that matches it. */
  paths: z.array(line(300).refine(isAffordableGlob)).max(500),
  /** The titles of its sections. Empty for the usual ones. */
  sections: z.array(line(80)).max(8),
  /** From 1 to 3: its share of the reading, and its length. */
  weight: z.coerce.number().int().min(1).max(3),
});

/** One page of a deep wiki's plan. The front page records each in a marker, so that the plan is stable. */
export type Topic = z.infer<typeof topicSchema>;
