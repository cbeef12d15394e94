import { z } from "zod";
import type { WebhookEvent } from "../../workers/events.ts";

/** A payload may lack fields, so each schema requires only those that its reader needs. */
export const githubId = z.int().positive();

const account = z.object({ login: z.string().optional() }).nullish();

const installation = z.object({ id: githubId, account });

const repository = z.object({
  id: githubId,
  full_name: z.string().optional(),
  owner: account,
  default_branch: z.string().nullish(),
  archived: z.boolean().nullish(),
  disabled: z.boolean().nullish(),
  fork: z.boolean().nullish(),
});

export const installationPayload = z.object({ installation });
export const repositoryPayload = z.object({ installation, repository });

export interface Delivery {
  id: string;
  payload: unknown;
  /** Our own App's id. */
  appId: number;
}

/** Undefined when the delivery asks nothing of us. */
export type EventReader = (delivery: Delivery) => WebhookEvent | undefined;

export function eventReader<Payload>(
  schema: z.ZodType<Payload>,
  read: (payload: Payload, delivery: Delivery) => WebhookEvent | undefined,
): EventReader {
  return (delivery) => {
    const { success, data } = schema.safeParse(delivery.payload);
    return success ? read(data, delivery) : undefined;
  };
}

export function idsOf(payload: z.infer<typeof repositoryPayload>): { repositoryId: number; installationId: number } {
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
