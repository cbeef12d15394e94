import { afterAll, vi } from "vitest";

// Test files share a process, so that packages load once. Our own modules load anew for each file,
// which keeps their state apart and lets a harness register its hooks when it is imported.
vi.resetModules();
afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

// Starting parser processes from the sources takes seconds for each file. The isolated tests use the real ones.
vi.mock(import("../../src/code/analysis/pool.ts"), async (original) => ({
  ...(await original()),
  async inWorker(name, input, signal) {
    const tasks = await import("../../src/code/analysis/tasks.ts");
    signal?.throwIfAborted();
    const result = await tasks[name](structuredClone(input));
    signal?.throwIfAborted();
    return structuredClone(result);
  },
}));
