import { execSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";

/** Builds dist/, which the tests run, and gives them a temporary folder that goes when they are done. */
export function setup(project: TestProject) {
  // Every project inherits this from the root.
  if (!project.isRootProject()) return undefined;
  execSync("npm run --silent build", { stdio: "inherit" });
  const folder = mkdtempSync(join(tmpdir(), "tests-"));
  process.env.TMPDIR = folder;
  return () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
