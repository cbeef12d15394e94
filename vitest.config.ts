import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** These mock modules or the network, set globals, leave the App running, or test the real parser processes. */
const ISOLATED = [
  "test/code/{open-codebase,outline}.test.ts",
  "test/github/access.test.ts",
  "test/index.test.ts",
  "test/model/providers.test.ts",
  "test/wiki/diagram/*.test.ts",
  "test/wiki/preview/*.test.ts",
];

/** The end-to-end files take longest and wait out real backoffs, so one started last would leave cores idle. */
class EndToEndFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (moduleId.includes("/test/e2e/") ? 0 : 1);
    return (await super.sort(files)).sort((left, right) => rank(left) - rank(right));
  }
}

export default defineConfig({
  // Vite would add "development", which selects the Markdown parser's slow debugging build.
  ssr: { resolve: { conditions: ["node"] } },
  test: {
    // The timeouts only catch hangs: speed is measured in test/bench.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // One more than the cores, since many tests wait on timers.
    maxWorkers: availableParallelism() + 1,
    // Optimising WebAssembly costs more than it saves, and V8's background threads would find no free core.
    execArgv: ["--liftoff-only", "--single-threaded"],
    sequence: { sequencer: EndToEndFirst },
    projects: [
      {
        extends: true,
        test: {
          name: "shared",
          include: ["test/**/*.test.ts"],
          exclude: ISOLATED,
          isolate: false,
          setupFiles: "test/support/setup.ts",
        },
      },
      { extends: true, test: { name: "isolated", include: ISOLATED } },
    ],
  },
});
