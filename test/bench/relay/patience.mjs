// For a slow stand-in model: no timer of two minutes or more fires within an hour.
const { setTimeout } = globalThis;
globalThis.setTimeout = Object.assign(
  (work, ms, ...rest) => setTimeout(work, ms >= 120_000 ? Math.max(ms, 3_600_000) : ms, ...rest),
  setTimeout,
);
// Node's fetch gives up on headers after five minutes, by a clock of its own.
const { fetch } = globalThis;
globalThis.fetch = async (...request) => {
  for (;;) {
    try {
      return await fetch(...request);
    } catch (error) {
      if (error.cause?.code !== "UND_ERR_HEADERS_TIMEOUT") throw error;
    }
  }
};
