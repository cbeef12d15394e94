// Memory at first boot, over many runs and at idle, on Linux. Uses PostgreSQL too when TEST_DATABASE_URL is set.
// npx tsx test/bench/memory.ts [runs] [embedded or postgres]
import { setTimeout as sleep } from "node:timers/promises";
import { BACKENDS } from "../database/backends.ts";
import { runnersOf } from "../sandbox/processes.ts";
import { until } from "../sandbox/until.ts";
import {
  logged,
  peakMegabytes,
  percentile,
  project,
  report,
  residentMegabytes,
  untilIdle,
  withStack,
} from "./operations/observe.ts";

const [runs = "1000", only] = process.argv.slice(2);
const runCount = Number(runs);
if (!(runCount >= 100)) throw new Error("A trend needs at least 100 runs.");
const IDLE_TARGETS = { embedded: 300, postgres: 150 };
const REPOSITORIES = 10;
const REST_MS = 45_000;
const SETTINGS = {
  WIKI_DEBOUNCE_SECONDS: "0",
  NODE_OPTIONS: `--import=${new URL("operations/heap.mjs", import.meta.url)}`,
};

for (const backend of only ? [only] : BACKENDS) await withStack(backend, SETTINGS, measure);

async function measure(stack, backend) {
  const app = await stack.start();
  async function reportIdle(when) {
    await sleep(REST_MS);
    const [megabytes, target] = [residentMegabytes(app.pid, { andChildren: true }), IDLE_TARGETS[backend]];
    report(`${backend}, idle ${when}`, `${megabytes} MB`, `${target} MB`, megabytes <= target);
  }

  async function liveHeap(pid) {
    const earlier = logged(app, "Heap").length;
    process.kill(pid, "SIGUSR2");
    return Math.round((await until(() => logged(app, "Heap")[earlier])).heapUsed / 2 ** 20);
  }

  await reportIdle("after the first boot");
  report(`${backend}, peak of the first boot`, `${peakMegabytes(app.pid)} MB`, "512 MB", peakMegabytes(app.pid) < 512);

  const repositories = Array.from({ length: REPOSITORIES }, () => stack.github.createRepository({ files: project(0) }));
  stack.github.install(...repositories);
  const fifths = Array.from({ length: 5 }, () => ({ server: [], all: [], heaps: undefined }));
  for (let version = 1, done = 0; done < runCount; version++) {
    for (const repository of repositories) repository.push(project(version));
    await stack.github.webhooks.settled();
    await untilIdle(app);
    const place = (5 * done) / runCount;
    const fifth = fifths[Math.floor(place)];
    fifth.server.push(residentMegabytes(app.pid));
    fifth.all.push(residentMegabytes(app.pid, { andChildren: true }));
    // In the middle of the fifth, so that no forced collection comes just before the idle figure.
    if (place % 1 >= 0.45) fifth.heaps ??= [await liveHeap(app.pid), await liveHeap(runnersOf(app.pid)[0])];
    done = logged(app, "Run ended").length;
  }

  const ended = logged(app, "Run ended");
  const published = ended.filter(({ outcome }) => outcome === "published").length;
  report(`${backend}, runs`, `${ended.length}, of which ${published} published`);
  for (const [name, figureOf] of Object.entries({
    "the server, resident": ({ server }) => percentile(server, 0.5),
    "all its processes, resident": ({ all }) => percentile(all, 0.5),
    "the server's live heap": ({ heaps }) => heaps[0],
    "the runner's live heap": ({ heaps }) => heaps[1],
  })) {
    const figures = fifths.map(figureOf);
    const isFlat = figures[4] <= figures[1] * 1.1;
    report(`${backend}, ${name}, by fifth`, `${figures.join(", ")} MB`, "the last within 10% of the second", isFlat);
  }
  await reportIdle("after the runs");
}
