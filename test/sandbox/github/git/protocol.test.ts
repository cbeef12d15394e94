import { execFileSync } from "node:child_process";
import { afterAll, expect, it } from "vitest";
import { startGitHub } from "../server.ts";
import { GIT_ENVIRONMENT } from "./command.ts";
import { listRefs, packet } from "./protocol.ts";

const github = await startGitHub();
afterAll(() => github.close());

it.each([[[]], [["peel", "symrefs", "unborn"]], [["ref-prefix refs/heads/ü", "ref-prefix HEAD"]]])(
  "lists refs exactly as git does, given %j",
  (args) => {
    const full = github.createRepository({ files: { "a.txt": "A\n" } });
    for (const branch of ["über/x", "feature", "gone"]) full.push({ "b.txt": branch }, { branch });
    full.deleteBranch("gone");
    const empty = github.createRepository({ files: { "a.txt": "A\n" } });
    empty.deleteBranch("main");

    const input = Buffer.from(`${packet("command=ls-refs")}0001${args.map(packet).join("")}0000`);
    const env = { ...GIT_ENVIRONMENT, GIT_PROTOCOL: "version=2" };
    for (const { git } of [full, empty]) {
      const real = execFileSync("git", ["upload-pack", "--stateless-rpc", git.dir], { env, input });
      expect(listRefs(git, input)).toBe(real.toString());
    }
  },
);
