import { WikiError } from "../../errors.ts";

/** The runner ended, or was ended for not answering, while it had this job. */
export class RunnerCrash extends WikiError {
  constructor() {
    super("crash", {
      problem: "The process that was doing the work stopped unexpectedly.",
      advice: "It is tried again in a process of its own.",
      retryAfterSeconds: 0,
    });
  }
}

export const KEEPS_CRASHING = new WikiError("crash", {
  problem: "The process that reads this repository keeps stopping, most likely for lack of memory.",
  advice: "Leave out large folders with `exclude` in .github/wiki.yml, or ask the operator for more memory.",
});
