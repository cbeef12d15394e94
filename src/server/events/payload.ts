import { z } from "zod";
import type { WebhookEvent } from "../../workers/intents.ts";

/** Payloads are hints and may be sparse, so each schema asks only for what its handler cannot do without. */
export const id = z.int().positive();

const account = z.object({ login: z.string().optional() }).nullish();

export const installation = z.object({ id, account });

export const repository = z.object({
  id,
  full_name: z.string().optional(),
  owner: account,
  default_branch: z.string().nullish(),
  archived: z.boolean().nullish(),
  disabled: z.boolean().nullish(),
  fork: z.boolean().nullish(),
});

export const aboutRepository = z.object({ installation, repository });

export interface Delivery {
  id: string;
  payload: unknown;
  /** Our own App's id. */
  appId: number;
}

/** Undefined when the delivery asks nothing of us. */
export type Reader = (delivery: Delivery) => WebhookEvent | undefined;

export function reader<Payload>(
  schema: z.ZodType<Payload>,
  read: (payload: Payload, delivery: Delivery) => WebhookEvent | undefined,
): Reader {
  return (delivery) => {
    const { success, data } = schema.safeParse(delivery.payload);
    return success ? read(data, delivery) : undefined;
  };
}

export function idsOf(payload: z.infer<typeof aboutRepository>): { repositoryId: number; installationId: number } {
  return { repositoryId: payload.repository.id, installationId: payload.installation.id };
}

export function isWritable({ archived, disabled }: z.infer<typeof repository>): boolean {
  return !archived && !disabled;
}

const owned = z.object({ installation: installation.optional(), repository: repository.optional() });

export function ownerOf(payload: unknown): string | undefined {
  const { data } = owned.safeParse(payload);
  const inName = data?.repository?.full_name?.split("/")[0];
  return data?.repository?.owner?.login ?? inName ?? data?.installation?.account?.login;
}
