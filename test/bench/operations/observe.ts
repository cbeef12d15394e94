import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { createDatabase } from "../../database/backends.ts";
import { processTree } from "../../sandbox/processes.ts";
import { createStack } from "../../sandbox/stack.ts";

/** Measures on an empty database, with no model, against a local GitHub that neither validates nor limits. */
export async function withStack(backend, settings, measure) {
  const database = backend === "postgres" ? await createDatabase() : undefined;
  const github = { validate: false, limits: { requestsPerHour: Number.POSITIVE_INFINITY } };
  const stack = await createStack({ WIKI_MODEL: "none", DATABASE_URL: database?.url, ...settings }, github);
  try {
    await measure(stack, backend);
  } finally {
    await stack.close();
    await database?.drop();
  }
}

/** A small project whose exports change with each version. */
export function project(version) {
  return {
    "README.md": "# Counter\n\nCounts things, and tells you how many there were when you ask.\n",
    "package.json": JSON.stringify({ name: "counter", main: "src/index.js", scripts: { test: "node --test" } }),
    "src/index.js": `import { count${version} } from "./count.js";\nexport const total = count${version}([]);\n`,
    "src/count.js": `/** Counts. */\nexport function count${version}(things) {\n  return things.length;\n}\n`,
  };
}

export function logged(app, message) {
  return app.output.filter((line) => line.includes(`"msg":"${message}"`)).map((line) => JSON.parse(line));
}

/** Waits until no job is running or due and no run is scheduled, on any worker. */
export async function untilIdle(app) {
  const busy = /^wikiwright_queue_jobs\{(queue="runs".*|.*state="(running|due)")\} [1-9]/m;
  while (busy.test(await (await fetch(`${app.url}/metrics`)).text())) await sleep(100);
}

/** With `andChildren`, the runner, git and the parser processes too. Pages that they share count more than once. */
export function residentMegabytes(pid, { andChildren = false } = {}) {
  const counted = processTree(pid).filter((one) => andChildren || one.pid === pid);
  return Math.round(counted.reduce((sum, { kilobytes }) => sum + kilobytes, 0) / 1024);
}

/** Of the server's own process. */
export function peakMegabytes(pid) {
  return Math.round(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1024);
}

export function percentile(values, part) {
  return values.toSorted((left, right) => left - right)[Math.ceil(values.length * part) - 1];
}

/** Prints a figure beside its target. A miss makes the benchmark's exit status 1. */
export function report(name, figure, target, isMet) {
  if (isMet === false) process.exitCode = 1;
  console.log(`${name}: ${figure}${target ? ` (target ${target}: ${isMet ? "met" : "MISSED"})` : ""}`);
}
