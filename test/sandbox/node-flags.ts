/**
 * For the servers and commands that tests start. They end too soon to repay V8's optimiser and background threads.
 * Benchmarks and the demo run Node as a user would.
 */
export const NODE_FLAGS = process.env.VITEST ? ["--no-opt", "--single-threaded"] : [];
