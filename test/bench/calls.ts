// Counts the GitHub REST calls that the built server makes for each kind of event.
// Usage: npm run build && npx tsx test/bench/calls.ts
import { restCallsOf } from "../e2e/support/calls.ts";
import { World } from "../e2e/support/world.ts";

const world = await World.start();
try {
  const project = world.project();
  const { repository } = project;
  // A repository with a past, since a first run looks back through it for check runs that were left hanging.
  for (let commit = 0; commit < 50; commit++) repository.push({ "NOTES.txt": String(commit) });
  const pushTest = (text: string) => () => repository.push({ "test/more.test.js": `// ${text}\n` });

  const events: [name: string, action: () => unknown, target?: number][] = [
    ["First wiki", () => world.github.install(repository), 15],
    ["Push that changes nothing, pull request open", pushTest("One"), 6],
    ["Push that updates the open pull request", () => project.setConstant("CODE_LENGTH", 9)],
    ["Merging the pull request", () => repository.merge(project.pull, "squash"), 6],
    ["Push that changes nothing", pushTest("Two"), 6],
    ["Push that opens an update", () => project.setConstant("CODE_LENGTH", 10)],
    ["`/wiki regenerate`", () => project.command("/wiki regenerate")],
    ["`/wiki ask`", () => project.command("/wiki ask What is CODE_LENGTH?")],
  ];

  console.log("| Event | REST calls | Target | Progress updates besides |\n|---|--:|--:|--:|");
  const details: string[] = [];
  for (const [name, action, target] of events) {
    const { calls, progress } = await restCallsOf(world, action);
    console.log(`| ${name} | ${calls.length} | ${target ?? ""} | ${progress} |`);
    details.push(`${name}:\n${calls.map((route) => `  ${route}`).join("\n")}`);
    if (calls.length > (target ?? Infinity)) process.exitCode = 1;
  }
  console.log(`\n${details.join("\n")}`);
} finally {
  await world.close();
}
