import { execSync } from "node:child_process";

/** Most tests run dist/, so every test run starts with a build. */
export function setup() {
  execSync("npm run --silent build", { stdio: "inherit" });
}
