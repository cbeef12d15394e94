import { asWikiError } from "../../github/errors.ts";

export interface Diagnosis {
  level: "ok" | "warning" | "failure";
  subject: string;
  text: string;
}

/** A plain string says that all is well. */
export type Verdict = Omit<Diagnosis, "subject"> | string;

/** Turns whatever the check throws into a failure, so that the other checks still run. */
export async function examine(subject: string, check: () => Promise<Verdict>): Promise<Diagnosis> {
  try {
    const result = await check();
    return typeof result === "string" ? { level: "ok", subject, text: result } : { ...result, subject };
  } catch (error) {
    return { level: "failure", subject, text: asWikiError(error)?.message ?? String(error) };
  }
}
