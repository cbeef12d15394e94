import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

export type Measurement = { seconds: number; megabytes: number; status: number; stdout: string };

/** Linux only. Workers and git count too, and pages that they share count once for each. */
function residentKilobytes(pid: number | string | undefined): number {
  try {
    const own = Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0);
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
    return children.reduce((sum, child) => sum + residentKilobytes(child), own);
  } catch {
    return 0;
  }
}

/** Runs a Node script, and gives its wall time and the peak memory of all its processes together. */
export async function measure(args: string[], env = {}, expectedStatus = 0): Promise<Measurement> {
  const started = performance.now();
  const child = spawn(process.execPath, args, {
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const chunks: Buffer[] = [];
  child.stdout.on("data", (chunk) => chunks.push(chunk));
  // A child that is being started shows its parent's memory for a moment, so a peak must last two samples.
  let [peak, previous] = [0, 0];
  const sampler = setInterval(() => {
    const current = residentKilobytes(child.pid);
    peak = Math.max(peak, Math.min(current, previous));
    previous = current;
  }, 20);
  const [status] = await once(child, "close");
  clearInterval(sampler);
  if (status !== expectedStatus) throw new Error(`${args.join(" ")} ended with status ${status}`);
  const seconds = (performance.now() - started) / 1000;
  return { seconds, megabytes: peak / 1024, status, stdout: Buffer.concat(chunks).toString() };
}

export function median(values: number[]) {
  return values.toSorted((left, right) => left - right)[Math.floor(values.length / 2)];
}

/** The median time, with the highest memory. */
export function summarise(results: Measurement[]) {
  return {
    seconds: median(results.map(({ seconds }) => seconds)),
    megabytes: Math.max(...results.map(({ megabytes }) => megabytes)),
  };
}

export function describe({ seconds, megabytes }: { seconds: number; megabytes: number }) {
  return `${seconds.toFixed(2).padStart(6)} s ${megabytes.toFixed(0).padStart(5)} MB`;
}
