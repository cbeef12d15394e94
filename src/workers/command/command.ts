import { z } from "zod";

/** A request from a person, as a webhook delivered it: not yet authorised. */
export const commandSchema = z.object({
  /** The same for every redelivery of one comment or button press. */
  id: z.string(),
  repositoryId: z.number(),
  installationId: z.number(),
  author: z.string(),
  /** The command as `findCommand` cut it from the comment, starting with `/wiki`. */
  text: z.string(),
  origin: z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("comment"), issueNumber: z.number(), commentId: z.number() }),
    z.object({
      kind: z.literal("review-comment"),
      pullNumber: z.number(),
      commentId: z.number(),
      /** The first comment of its thread. */
      threadId: z.number(),
      /** Null for a comment on a whole file or on removed lines. */
      lines: z.object({ start: z.number(), end: z.number() }).nullable(),
      path: z.string(),
      /** The commit at which `lines` were counted. */
      commit: z.string(),
    }),
    z.object({ kind: z.literal("check") }),
  ]),
});

export type Command = z.infer<typeof commandSchema>;
