export type QueueName = "runs" | "commands" | "listings";

/** Jobs say only where to look. What is there is read when they run. */
export interface JobData {
  /** Counts from 1. */
  attempt: number;
  installationId?: number;
  repositoryId?: number;
  deliveryId?: string;
}

export interface Job<Data extends JobData = JobData> {
  id: string;
  queue: QueueName;
  data: Data;
}

export interface NewJob<Data extends JobData = JobData> {
  queue: QueueName;
  key: string;
  data: Data;
  /** A time, or seconds from now. The database's clock decides both, since machines' clocks differ. */
  due: Date | number;
  isUrgent: boolean;
}

export const URGENT = 1;

export function priorityOf(job: NewJob): number {
  return job.isUrgent ? URGENT : 0;
}

/** Jobs of one group share a turn. */
export function groupOf(job: NewJob): string {
  return String(job.data.installationId ?? "all");
}
