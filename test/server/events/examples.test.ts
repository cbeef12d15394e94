import { createRequire } from "node:module";
import { describe, expect, test } from "vitest";
import { commandSchema } from "../../../src/database/commands.ts";
import { EVENT_NAMES, readEvent } from "../../../src/server/events/index.ts";
import { readManifest } from "../../../src/server/manifest.ts";
import { BACKENDS } from "../../database/backends.ts";
import { useStore } from "../../queue/harness.ts";

const definitions = createRequire(import.meta.url)("@octokit/webhooks-examples");

function examplesOf(name) {
  const [event, action] = name.split(".");
  const { examples } = definitions.find((definition) => definition.name === event);
  return examples.filter((example) => example.action === action);
}

/** The example as it would be had it been meant for us. */
function addressedToUs(example) {
  const { comment, repository } = example;
  return {
    installation: { id: 7 },
    ...example,
    sender: { login: "maintainer", type: "User" },
    ...(repository && { repository: { ...repository, fork: false } }),
    ...(comment && { comment: { ...comment, body: "/wiki help" } }),
    ...(example.ref && { ref: `refs/heads/${repository.default_branch}` }),
    ...(example.requested_action && { requested_action: { identifier: "regenerate" } }),
  };
}

describe.each(BACKENDS)("on %s", (backend) => {
  const harness = useStore(backend);

  test.each(EVENT_NAMES)("GitHub's examples of %s are read and saved", async (name) => {
    const examples = examplesOf(name);
    const events = [...examples, ...examples.map(addressedToUs)].flatMap((payload, index) => {
      const appId = (payload.check_run ?? payload.check_suite)?.app.id;
      return readEvent(name, { id: String(index), payload, appId }, harness.context().environment) ?? [];
    });
    for (const event of events) {
      if (event.kind === "command") commandSchema.parse(event.command);
      await harness.save(event);
    }
    expect(events.length > 0).toBe(examples.length > 0);
  });
});

test("app.yml subscribes to the events that are read, and no others", async () => {
  const read = EVENT_NAMES.map((name) => name.split(".")[0]).filter((event) => !event.startsWith("installation"));
  expect(new Set((await readManifest()).default_events)).toEqual(new Set(read));
});
