import { availableParallelism } from "node:os";
import { dirname, join, relative, resolve } from "node:path";
import { defineConfig, type Plugin } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";
import { THRIFTY_FLAGS } from "./test/sandbox/node-flags.ts";

/** These mock the network, set globals, or leave the App running. */
const ISOLATED = ["test/github/access.test.ts", "test/index.test.ts", "test/wiki/diagram/*.test.ts"];
/** These load the embedded database, whose memory would slow down every later start of git from their process. */
const DATABASE = [
  "test/{database,queue,server}/**/*.test.ts",
  "test/workers/{reconcile,schedule}/*.test.ts",
  "test/workers/pull-request/{doctor,jobs,upgrade}.test.ts",
  "test/released/server.test.ts",
];
/** These mock modules, which only works on the sources. */
const MOCKING = ["test/model/providers.test.ts", "test/wiki/preview/*.test.ts"];

const SHARING = { isolate: false, setupFiles: "test/support/setup.ts" };

/** An import from src/ gets the built module. Node loads that once in a process, where Vite would for each test file. */
const useBuild: Plugin = {
  name: "use-build",
  enforce: "pre",
  resolveId(id, importer) {
    if (!importer || !id.startsWith(".")) return null;
    const path = relative(join(import.meta.dirname, "src"), resolve(dirname(importer), id));
    return path.startsWith("..") ? null : join(import.meta.dirname, "dist", path.replace(/\.ts$/, ".js"));
  },
};

/** Vitest adds the condition "development", which selects the Markdown parser's slow debugging build. */
const noDebugBuilds: Plugin = {
  name: "no-debug-builds",
  configResolved({ ssr }) {
    ssr.resolve = { ...ssr.resolve, conditions: ["node"] };
  },
};

/** The end-to-end files take longest and wait out real backoffs, so one started last would leave cores idle. */
class EndToEndFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number =>
      Number(moduleId.includes("/test/e2e/")) + Number(moduleId.endsWith("/e2e/server.test.ts"));
    return (await super.sort(files)).sort((left, right) => rank(right) - rank(left));
  }
}

export default defineConfig({
  plugins: [noDebugBuilds],
  test: {
    // The timeouts only catch hangs: speed is measured in test/bench.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // One more than the cores, since many tests wait on timers.
    maxWorkers: availableParallelism() + 1,
    maxConcurrency: 12,
    // Optimising WebAssembly costs more than it saves.
    execArgv: ["--liftoff-only", ...THRIFTY_FLAGS],
    server: { deps: { external: [/\/dist\//] } },
    sequence: { sequencer: EndToEndFirst },
    projects: [
      {
        extends: true,
        plugins: [useBuild],
        test: {
          name: "common",
          include: ["test/**/*.test.ts"],
          exclude: [...DATABASE, ...ISOLATED, ...MOCKING],
          ...SHARING,
        },
      },
      { extends: true, plugins: [useBuild], test: { name: "database", include: DATABASE, ...SHARING } },
      { extends: true, plugins: [useBuild], test: { name: "isolated", include: ISOLATED } },
      { extends: true, test: { name: "mocking", include: MOCKING } },
    ],
    globalSetup: "test/support/global-setup.ts",
  },
});
