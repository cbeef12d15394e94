import { defineConfig } from "vitest/config";

export default defineConfig({
  // The timeouts only catch hangs: speed is measured in test/bench.
  test: { include: ["test/**/*.test.ts"], testTimeout: 180_000, hookTimeout: 180_000 },
});
