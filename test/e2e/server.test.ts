// Starting a server costs as much as ten runs, so these suites share one. Pick tests from them with `-t`.

// These count calls, or prove that nothing happened, so they go first, while no other test's retry is waiting.
await import("./suites/thrift.ts");
await import("./suites/webhooks.ts");

await import("./suites/faults.ts");
await import("./suites/main-job.ts");
await import("./suites/updates.ts");
await import("./suites/people.ts");
await import("./suites/commands.ts");
await import("./suites/deep.ts");
await import("./suites/life-cycle.ts");

// Alone, since it would strike other tests' jobs.
await import("./suites/crash.ts");
// Last, so that it sees the tokens of all the others.
await import("./suites/tokens.ts");
