import { type Diagnosis, examine, examineAll } from "../server/doctor.ts";
import { loadEnvironment } from "../server/settings.ts";
import { print } from "./terminal.ts";

const LABELS = { ok: "ok", warning: "warn", failure: "FAIL" };

/** Gives the exit status: 1 when anything failed. Warnings alone do not. */
export async function doctor(): Promise<number> {
  let others: Diagnosis[] = [];
  const settings = await examine("settings", async () => {
    others = await examineAll(loadEnvironment());
    return "valid";
  });
  const diagnoses = [settings, ...others];
  print(diagnoses.map(({ level, subject, text }) => `${LABELS[level].padEnd(5)}${subject.padEnd(16)}${text}`));
  return diagnoses.some((diagnosis) => diagnosis.level === "failure") ? 1 : 0;
}
