import { z } from "zod";
import type { Cache } from "../model/model.ts";
import { stateSchema, usageSchema } from "./repository/pull-request/state.ts";

const notesSchema = z.object({
  isPaused: z.boolean(),
  /** Whether GitHub showed a pause that is older than this database. `isPaused` overrides it. */
  hadPauseLabel: z.boolean(),
  /** Commits on which a check run of ours may be unfinished. */
  openChecks: z.array(z.string()),
  /** GitHub has been searched for unfinished check runs that are older than this database. */
  isSwept: z.boolean(),
  /** Saved before the branch moves, in case the process dies before it has written the pull request's body. */
  pendingState: stateSchema.nullable(),
  /** Cost that no pull request shows yet. A retry gets its answers from the cache, and would report $0 without it. */
  unreportedUsage: usageSchema,
  /** A new pull request may still lack its labels and reviewers. */
  isUndecorated: z.boolean(),
  /** The branch commit that is known to have its check run. */
  evidenceCommit: z.string(),
  lastUpdateAt: z.number(),
  /** The head at which a run last failed or was cancelled, and whether automatic runs now skip that head. */
  stopped: z.object({ commit: z.string(), isFinal: z.boolean(), settings: z.string().optional() }).nullable(),
  /** When someone without write access was last answered. */
  lastRefusalAt: z.number(),
  /** The last hour's pull request checks for authors without write access, oldest first. */
  strangerTurns: z.array(z.object({ author: z.string(), at: z.number(), isAdmitted: z.boolean() })),
});

type Values = z.infer<typeof notesSchema>;

/** What one run leaves for the next. Each note has its own row, so a command and a run can write at once. */
export interface Notes {
  /** Undefined when it was never written, or was lost with the database. */
  get<Name extends keyof Values>(name: Name): Promise<Values[Name] | undefined>;
  set<Name extends keyof Values>(name: Name, value: Values[Name]): Promise<void>;
}

export function openNotes(store: Cache): Notes {
  return {
    async get<Name extends keyof Values>(name: Name): Promise<Values[Name] | undefined> {
      const text = await store.get(`v1:${name}`);
      if (text === undefined) return undefined;
      return notesSchema.shape[name].safeParse(JSON.parse(text)).data as Values[Name] | undefined;
    },
    set: (name, value) => store.set(`v1:${name}`, JSON.stringify(value)),
  };
}
