import { expect, onTestFinished, test, vi } from "vitest";
import { createRepository } from "../support/repository.ts";
import { runInProcess } from "./in-process.ts";

test("a project's own PORT or DATABASE_URL does not stop a command", async () => {
  const project = { APP_ID: "com.acme", PORT: "tcp://db:80", LOG_LEVEL: "warning", DATABASE_URL: "sqlite:///dev.db" };
  for (const [name, value] of Object.entries(project)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  const { dir } = createRepository({ "README.md": "# Tool\n\nDoes things.\n" });
  expect(await runInProcess("generate", dir, "--no-model")).toMatchObject({ status: 0, stderr: "" });
  expect(await runInProcess("check", dir)).toMatchObject({ status: 0, stderr: "" });
});
