import { describe, expect, test } from "vitest";
import { readEnvironment } from "../../../src/config/environment.ts";
import { readEvent } from "../../../src/server/events/index.ts";

const ids = { repositoryId: 1, installationId: 7 };
const repository = { id: 1, full_name: "Acme/app", default_branch: "main" };
const person = { login: "maintainer", type: "User" };

function read(name, payload, { id = "delivery", ...settings } = {}) {
  const delivery = { id, appId: 42, payload: { installation: { id: 7 }, repository, sender: person, ...payload } };
  return readEvent(name, delivery, readEnvironment(settings));
}

describe("a push", () => {
  const ref = "refs/heads/main";

  test("to the default branch is taken, however sparse", () => {
    expect(read("push", { ref, head_commit: null })).toEqual({ kind: "push", ...ids });
    expect(read("push", { ref, repository: { id: 1 }, sender: undefined })).toEqual({ kind: "push", ...ids });
  });

  test.each([
    ["of a tag with the same name", { ref: "refs/tags/main" }],
    ["to our own branch", { ref: "refs/heads/wikiwright-update" }],
    ["to a branch that ends the same", { ref: "refs/heads/old/main" }],
    ["that deletes", { ref, deleted: true }],
    ["of nothing", { ref, after: "0".repeat(64) }],
    ["to a fork", { ref, repository: { ...repository, fork: true } }],
    ["to an archive", { ref, repository: { ...repository, archived: true } }],
    ["with no installation", { ref, installation: undefined }],
    ["with an id that is not one", { ref, repository: { ...repository, id: 1.5 } }],
  ])("%s is ignored", (_name, payload) => {
    expect(read("push", payload)).toBeUndefined();
  });
});

describe("a comment", () => {
  const comment = (fields, payload) =>
    read("issue_comment.created", {
      issue: { number: 3 },
      comment: { id: 9, body: "/wiki update", user: person, ...fields },
      ...payload,
    });

  test("becomes a command whose id is the comment's", () => {
    const origin = { kind: "comment", issueNumber: 3, commentId: 9 };
    expect(comment({ body: "Thanks.\r\n/WIKI update", author_association: "MEMBER" })).toEqual({
      kind: "command",
      isFromMember: true,
      command: { id: "comment:1:9", ...ids, author: "maintainer", text: "/wiki update", origin },
    });
  });

  test("is heard on a fork", () => {
    expect(comment({}, { repository: { ...repository, fork: true } })).toMatchObject({ isFromMember: false });
  });

  test.each([
    ["without a command", { body: "See the /wiki page" }],
    ["that quotes one", { body: "> /wiki update" }],
    ["by a bot", { user: { login: "helper", type: "Bot" } }],
    ["by a bot of unstated type", { user: { login: "helper[bot]" } }],
  ])("%s is ignored", (_name, fields) => {
    expect(comment(fields)).toBeUndefined();
  });
});

test.each([
  ["one line", { line: 5 }, { commit: "head", lines: { start: 5, end: 5 }, threadId: 9 }],
  ["a range, in reply", { line: 5, start_line: 2, in_reply_to_id: 4 }, { lines: { start: 2, end: 5 }, threadId: 4 }],
  ["outdated lines", { line: null, original_line: 8 }, { commit: "first", lines: { start: 8, end: 8 } }],
  ["removed lines", { line: 5, side: "LEFT" }, { lines: null }],
  ["a whole file", { line: 1, subject_type: "file" }, { lines: null }],
])("a review comment on %s is placed", (_name, fields, origin) => {
  const place = { path: "docs/WIKI.md", commit_id: "head", original_commit_id: "first", ...fields };
  const payload = { pull_request: { number: 3 }, comment: { id: 9, body: "/wiki revise x", user: person, ...place } };
  expect(read("pull_request_review_comment.created", payload).command.origin).toMatchObject(origin);
});

describe("a check's button", () => {
  const ours = { name: "Wiki", app: { id: 42 } };

  test("regenerates, once for each press", () => {
    const payload = { check_run: ours, requested_action: { identifier: "regenerate" } };
    const press = (id) => read("check_run.requested_action", payload, { id }).command;
    expect(press("a")).toMatchObject({ text: "/wiki regenerate", author: "maintainer", origin: { kind: "check" } });
    expect(press("a").id).toBe(press("a").id);
    expect(press("a").id).not.toBe(press("b").id);
    expect(read("check_suite.rerequested", { check_suite: { app: { id: 42 } } }).command.text).toBe("/wiki regenerate");
  });

  test("is ignored when it is not ours", () => {
    expect(read("check_run.rerequested", { check_run: { ...ours, app: { id: 43 } } })).toBeUndefined();
    expect(read("check_run.rerequested", { check_run: { name: "Lint" } })).toBeUndefined();
    expect(
      read("check_run.requested_action", { check_run: ours, requested_action: { identifier: "x" } }),
    ).toBeUndefined();
  });
});

test.each([
  ["installation.created", { repositories: [{ id: 1 }] }, { kind: "installed", installationId: 7, repositoryIds: [1] }],
  ["installation.created", {}, { kind: "installed", installationId: 7 }],
  ["installation.unsuspend", { repositories: [{ id: 1 }] }, { kind: "installed", installationId: 7 }],
  ["installation.deleted", { repositories: [{ id: 1 }] }, { kind: "uninstalled", installationId: 7 }],
  ["installation_repositories.removed", { repositories_removed: [] }, { kind: "installed", installationId: 7 }],
  ["repository.deleted", {}, { kind: "uninstalled", installationId: 7, repositoryIds: [1] }],
  ["repository.edited", { changes: { default_branch: { from: "master" } } }, { kind: "changed", ...ids }],
  ["repository.edited", { changes: { description: { from: "" } } }, undefined],
])("%s with %j asks for %j", (name, payload, event) => {
  expect(read(name, payload)).toEqual(event);
});

test("WIKI_ALLOWED_OWNERS keeps others out, but lets them uninstall", () => {
  const push = { ref: "refs/heads/main" };
  const install = { repository: undefined, installation: { id: 7, account: { login: "stranger" } } };
  expect(read("push", push, { WIKI_ALLOWED_OWNERS: "other, ACME" })).toMatchObject({ kind: "push" });
  expect(read("push", push, { WIKI_ALLOWED_OWNERS: "acme-labs" })).toBeUndefined();
  expect(read("push", { ...push, repository: { id: 1 } }, { WIKI_ALLOWED_OWNERS: "acme" })).toBeUndefined();
  expect(read("installation.created", install, { WIKI_ALLOWED_OWNERS: "acme" })).toBeUndefined();
  expect(read("installation.deleted", install, { WIKI_ALLOWED_OWNERS: "acme" })).toMatchObject({ kind: "uninstalled" });
});
