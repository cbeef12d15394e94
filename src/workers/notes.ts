import { z } from "zod";
import type { Cache } from "../model/model.ts";
import { stateSchema, usageSchema } from "./repository/pull-request/body/state.ts";

const notesSchema = z.object({
  isPaused: z.boolean(),
  /** Commits on which a check run of ours may be unfinished. */
  openChecks: z.array(z.string()),
  /** We have looked on GitHub for check runs from before this database. */
  isSwept: z.boolean(),
  /** Saved before the branch moves, in case we die before the pull request's body says the same. */
  pendingState: stateSchema.nullable(),
  /** Paid for and not yet shown in a pull request, since a retry gets its answers from the cache. */
  unreportedUsage: usageSchema,
  /** A new pull request may still lack its labels and reviewers. */
  isUndecorated: z.boolean(),
  /** The branch commit that is known to have its check run. */
  evidenceCommit: z.string(),
  lastUpdateAt: z.number(),
  /** The head at which a run last failed or was cancelled, and whether to leave that head alone. */
  stopped: z.object({ commit: z.string(), isFinal: z.boolean() }).nullable(),
  lastRefusalAt: z.number(),
});

type Values = z.infer<typeof notesSchema>;

/** What one run leaves for the next. Each note has its own row, so that a command and a run cannot clash. */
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
