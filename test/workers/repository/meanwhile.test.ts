import { expect, it } from "vitest";
import { BRANCH } from "../../../src/github/branch.ts";
import { claude, withOpenWiki } from "./harness.ts";
import { scriptedAnswer } from "./project.ts";

it("keeps what people add to the pull request while the model finds nothing to change", async () => {
  const { repository, pull, run } = await withOpenWiki();
  repository.push({ "NOTES.txt": "mine\n" }, { branch: BRANCH });
  const tip = repository.head(BRANCH);
  repository.push({ "src/config.js": "export function defaultPort() {\n  return 3000 * 1;\n}\n" });
  function annotate(request) {
    pull.body += "\n\nTicket: DOC-7";
    return scriptedAnswer(request);
  }
  claude.answer(annotate, { times: 1 });
  expect(await run()).toMatchObject({ outcome: "unchanged", modelCalls: 1 });
  expect(repository.head(BRANCH)).toBe(tip);
  expect(pull.body).toContain("Ticket: DOC-7");
});
