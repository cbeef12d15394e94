import { OPTIMISE_LATER } from "../../src/code/analysis/v8-flags.ts";

/** They save processor time where every core is busy, at some cost in memory. */
export const THRIFTY_FLAGS = [...OPTIMISE_LATER, "--single-threaded", "--min-semi-space-size=16"];

/** For the servers and commands that tests start. Benchmarks and the demo run Node as a user would. */
export const NODE_FLAGS = process.env.VITEST ? THRIFTY_FLAGS : [];
