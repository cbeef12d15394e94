// Resident memory at first boot, at idle and over many runs, on Linux. Uses PostgreSQL too when TEST_DATABASE_URL is set.
// npx tsx test/bench/memory.ts [runs]
import { setTimeout as sleep } from "node:timers/promises";
import { BACKENDS } from "../database/backends.ts";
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

const [runCount = 1000] = process.argv.slice(2).map(Number);
if (!(runCount >= 60)) throw new Error("A trend needs at least 60 runs.");
const IDLE_TARGETS = { embedded: 300, postgres: 150 };
const REPOSITORIES = 10;
const REST_MS = 45_000;

for (const backend of BACKENDS) await withStack(backend, { WIKI_DEBOUNCE_SECONDS: "0" }, measure);

async function measure(stack, backend) {
  const app = await stack.start();
  async function reportIdle(when) {
    await sleep(REST_MS);
    const megabytes = residentMegabytes(app.pid, { andChildren: true });
    report(
      `${backend}, idle ${when}`,
      `${megabytes} MB`,
      `${IDLE_TARGETS[backend]} MB`,
      megabytes <= IDLE_TARGETS[backend],
    );
  }

  await reportIdle("after the first boot");
  report(`${backend}, peak of the first boot`, `${peakMegabytes(app.pid)} MB`, "512 MB", peakMegabytes(app.pid) < 512);

  const repositories = Array.from({ length: REPOSITORIES }, () => stack.github.createRepository({ files: project(0) }));
  stack.github.install(...repositories);
  const samples = [];
  let withParsers = 0;
  for (let version = 1; logged(app, "Run ended").length < runCount; version++) {
    for (const repository of repositories) repository.push(project(version));
    await stack.github.webhooks.settled();
    await untilIdle(app);
    samples.push(residentMegabytes(app.pid));
    withParsers = Math.max(withParsers, residentMegabytes(app.pid, { andChildren: true }));
  }

  const ended = logged(app, "Run ended");
  const published = ended.filter(({ outcome }) => outcome === "published").length;
  const fifths = [0, 1, 2, 3, 4].map((fifth) =>
    percentile(samples.slice((samples.length * fifth) / 5, (samples.length * (fifth + 1)) / 5), 0.5),
  );
  report(`${backend}, runs`, `${ended.length}, of which ${published} published`);
  report(`${backend}, peak`, `${peakMegabytes(app.pid)} MB; ${withParsers} MB sampled with the parser processes`);
  const isFlat = fifths[4] <= fifths[1] * 1.1;
  report(`${backend}, median of each fifth`, `${fifths.join(", ")} MB`, "the last within 10% of the second", isFlat);
  await reportIdle("after the runs");
}
