// Many deliveries over many repositories, on three workers of which one is killed.
// TEST_DATABASE_URL=postgres://localhost/postgres npx tsx test/bench/load.ts [deliveries] [repositories]
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { logged, project, report, untilIdle, withStack } from "./operations/observe.ts";

const [deliveryCount = 5000, repositoryCount = 500] = process.argv.slice(2).map(Number);
const PER_SECOND = 50;
const INSTALLATIONS = 5;
const RECONCILE_SECONDS = 60;

await withStack("postgres", { WIKI_DEBOUNCE_SECONDS: "2", WIKI_RECONCILE_SECONDS: String(RECONCILE_SECONDS) }, measure);

async function measure(stack) {
  const { github } = stack;
  const workers = await Promise.all(
    ["a", "b", "c"].map((name) => stack.start({ WIKI_DATA_DIR: join(stack.dataDir, name) })),
  );
  const [survivor, , victim] = workers;
  let turn = 0;
  github.webhooks.url = () => {
    const living = workers.filter((worker) => worker.isRunning());
    return living[turn++ % living.length].webhookUrl;
  };
  const repositories = Array.from({ length: repositoryCount }, (_, index) =>
    github.createRepository({ owner: `owner-${index % INSTALLATIONS}`, files: project(0) }),
  );
  for (let owner = 0; owner < INSTALLATIONS; owner++) {
    github.install(...repositories.filter((repository) => repository.owner === `owner-${owner}`));
  }

  const startedAt = Date.now();
  const random = fc.sample(fc.noBias(fc.nat(repositoryCount - 1)), {
    seed: 1,
    numRuns: deliveryCount - repositoryCount,
  });
  const pushes = [];
  let killedAt = 0;
  for (const [count, index] of [...repositories.keys(), ...random].entries()) {
    const delivered = github.webhooks.deliveries.length;
    repositories[index].push(project(count + 1));
    pushes.push(github.webhooks.deliveries[delivered]);
    if (count === Math.floor(deliveryCount / 2)) {
      void victim.stop("SIGKILL");
      killedAt = Date.now();
    }
    await sleep(Math.max(0, startedAt + (count * 1000) / PER_SECOND - Date.now()));
  }
  await github.webhooks.settled();
  const sentSeconds = (Date.now() - startedAt) / 1000;

  const behind = () => {
    const ended = workers.flatMap((worker) => logged(worker, "Run ended"));
    const done = ended.filter(({ outcome }) => outcome === "published" || outcome === "unchanged");
    const commits = new Set(done.map(({ repositoryId, commit }) => `${repositoryId} ${commit}`));
    return repositories.filter((repository) => !commits.has(`${repository.id} ${repository.head()}`));
  };
  await untilIdle(survivor);
  // A delivery that died with its worker is left to reconciliation.
  if (behind().length > 0) await sleep((RECONCILE_SECONDS + 5) * 1000).then(() => untilIdle(survivor));
  const seconds = (Date.now() - startedAt) / 1000;

  const runs = workers.flatMap((worker) => runsOf(worker, worker === victim ? killedAt : Date.now()));
  const hanging = repositories.flatMap(({ checkRuns }) => checkRuns.filter((check) => check.status !== "completed"));
  const withoutOne = repositories.filter(({ openPulls }) => openPulls.length !== 1);
  const unanswered = pushes.filter(({ status }) => status !== 200);
  report(
    "Pushes delivered",
    `${pushes.length} in ${sentSeconds.toFixed(0)} s, ${unanswered.length} not answered with 200`,
  );
  report(
    "Runs",
    `${runs.length} in ${seconds.toFixed(0)} s, ${runs.filter((run) => run.wasCut).length} cut by the kill`,
  );
  for (const [name, count] of [
    ["Repositories not current", behind().length],
    ["Overlapping runs", overlapsIn(runs)],
    ["Repositories without exactly one open pull request", withoutOne.length],
    ["Hanging check runs", hanging.length],
  ]) {
    report(name, count, "0", count === 0);
  }
}

function runsOf(worker, lastAlive) {
  const ends = new Map(logged(worker, "Run ended").map(({ runId, time }) => [runId, time]));
  return logged(worker, "Run started").map(({ runId, repositoryId, time }) => ({
    repositoryId,
    start: time,
    end: ends.get(runId) ?? lastAlive,
    wasCut: !ends.has(runId),
  }));
}

function overlapsIn(runs) {
  const busyUntil = new Map();
  let overlaps = 0;
  for (const { repositoryId, start, end } of runs.toSorted((left, right) => left.start - right.start)) {
    const until = busyUntil.get(repositoryId) ?? 0;
    if (start < until) overlaps++;
    busyUntil.set(repositoryId, Math.max(until, end));
  }
  return overlaps;
}
