// How fast webhooks are answered during a large repository's first run. Uses PostgreSQL too when TEST_DATABASE_URL is set.
// npx tsx test/bench/latency.ts <path to a large repository> [deliveries a second]
import { fork } from "node:child_process";
import { once } from "node:events";
import { BACKENDS } from "../database/backends.ts";
import { findLocalRepository, host } from "../sandbox/demo/import.ts";
import { until } from "../sandbox/until.ts";
import { logged, peakMegabytes, percentile, report, untilIdle, withStack } from "./operations/observe.ts";

const [path, perSecond = 50] = process.argv.slice(2);
if (!path) throw new Error("Name a large local repository, such as a clone of rails/rails.");

// The pushes are saved like any others, but never fall due.
for (const backend of BACKENDS) await withStack(backend, { WIKI_DEBOUNCE_SECONDS: "86400" }, measure);

async function measure(stack, backend) {
  const { github } = stack;
  const app = await stack.start();
  await untilIdle(app);
  const large = host(github, findLocalRepository(path));
  const sender = fork(new URL("operations/sender.ts", import.meta.url));
  sender.send({
    url: app.webhookUrl,
    secret: github.webhooks.secret,
    payload: samplePush(github),
    perSecond: Number(perSecond),
  });
  await once(sender, "message");

  github.install(large);
  const run = await until(() => logged(app, "Run ended").find(({ repositoryId }) => repositoryId === large.id), {
    seconds: 180,
  });
  sender.send("stop");
  const [answers] = await once(sender, "message");

  const times = answers.map(({ ms }) => ms);
  const [p50, p99, max] = [0.5, 0.99, 1].map((part) => Math.round(percentile(times, part)));
  const refused = answers.filter(({ status }) => status !== 200).length;
  report(`${backend}, the run`, `${run.outcome} in ${run.seconds} s, peak ${peakMegabytes(app.pid)} MB`);
  const figure = `${times.length} deliveries at ${perSecond} a second, ${refused} refused, p50 ${p50} ms, p99 ${p99} ms, longest ${max} ms`;
  report(`${backend}, webhooks`, figure, "p99 under 100 ms", p99 < 100 && refused === 0 && run.outcome === "published");
}

function samplePush(github) {
  const deliveries = github.webhooks.lose(() => {
    const repository = github.createRepository({ owner: "busy" });
    github.install(repository);
    repository.push({ "README.md": "# Busy\n" });
  });
  return deliveries.find(({ event }) => event === "push").payload;
}
