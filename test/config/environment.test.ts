import { expect, it } from "vitest";
import { githubUrls, readEnvironment } from "../../src/config/environment.ts";

it("treats an empty setting as unset, and zero as zero", () => {
  const environment = readEnvironment({ WIKI_MAX_RUN_USD: " ", DATABASE_URL: "", WIKI_MAX_DAILY_USD: "0" });
  expect(environment).toMatchObject({ WIKI_MAX_RUN_USD: 5, WIKI_MAX_DAILY_USD: 0, WIKI_MODEL: "claude-sonnet-4-6" });
  expect(environment.DATABASE_URL).toBeUndefined();
});

it("names every bad setting without quoting its value", () => {
  const read = () => readEnvironment({ WIKI_CONCURRENCY: "many", DATABASE_URL: "mysql://me:sesame@db" });
  expect(read).toThrow(
    "DATABASE_URL: must be a postgres:// URL. WIKI_CONCURRENCY: must be a whole number from 1 to 64.",
  );
  expect(read).not.toThrow("sesame");
});

it.each(["http://git.example.com", "git example"])("explains GHE_HOST=%s", (GHE_HOST) => {
  expect(() => readEnvironment({ GHE_HOST })).toThrow("GHE_HOST: must be a host name");
});

it("reads the allowed owners in any letter case", () => {
  expect(readEnvironment({ WIKI_ALLOWED_OWNERS: "Acme, widgets" }).WIKI_ALLOWED_OWNERS).toEqual(["acme", "widgets"]);
});

it.each([
  [{}, "https://api.github.com", "https://github.com"],
  [{ GHE_HOST: "git.example.com" }, "https://git.example.com/api/v3", "https://git.example.com"],
  [{ GHE_HOST: "https://git.example.com/" }, "https://git.example.com/api/v3", "https://git.example.com"],
  [{ GITHUB_API_URL: "https://api.acme.ghe.com/" }, "https://api.acme.ghe.com", "https://acme.ghe.com"],
  [{ GITHUB_API_URL: "http://127.0.0.1:81" }, "http://127.0.0.1:81", "http://127.0.0.1:81"],
])("finds GitHub from %j", (variables, api, web) => {
  expect(githubUrls(readEnvironment(variables))).toEqual({ api, web });
});
