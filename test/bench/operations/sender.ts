// Sends signed pushes at a steady rate until told to stop. It has a process to itself, so that the
// local GitHub's blocking git calls are not counted as the App's slowness.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { sign } from "@octokit/webhooks-methods";

const MAX_DELIVERIES = 30_000;
const WARM_UP = 50;

const [{ url, secret, payload, perSecond }] = await once(process, "message");
let isStopped = false;
process.once("message", () => {
  isStopped = true;
});

/** Timed from when it was due, so that a stall counts against every delivery that it delays. */
async function deliver(index, dueAt) {
  const body = JSON.stringify({ ...payload, repository: { ...payload.repository, id: 1 + (index % 500) } });
  const headers = {
    "content-type": "application/json",
    "x-github-event": "push",
    "x-github-delivery": randomUUID(),
    "x-hub-signature-256": await sign(secret, body),
  };
  const response = await fetch(url, { method: "POST", headers, body, signal: AbortSignal.timeout(10_000) }).catch(
    () => undefined,
  );
  await response?.arrayBuffer();
  return { ms: performance.now() - dueAt, status: response?.status };
}

for (let index = 0; index < WARM_UP; index++) await deliver(index, 0);
process.send("sending");
const answers = [];
const startedAt = performance.now();
while (!isStopped && process.connected && answers.length < MAX_DELIVERIES) {
  const dueAt = startedAt + (answers.length * 1000) / perSecond;
  await sleep(Math.max(0, dueAt - performance.now()));
  answers.push(deliver(answers.length, dueAt));
}
process.send(await Promise.all(answers), () => process.exit());
