import { constants, getPriority, setPriority } from "node:os";
import { afterAll, vi } from "vitest";

// Test files share a process, so that packages and dist/ load once. The tests' own modules load anew for each file,
// which keeps their state apart and lets a harness register its hooks when it is imported.
vi.resetModules();
afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

// The product's child processes run at this priority, and would starve beside tests that had a higher one.
if (getPriority() < constants.priority.PRIORITY_BELOW_NORMAL) setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
