/**
 * For a process that often lives only seconds. Node 20 has no middle tier of compiler, and optimises so eagerly that
 * doing so costs such a process a fifth of its time. Later versions do not know the flag.
 */
export const OPTIMISE_LATER = process.versions.node.startsWith("20.") ? ["--interrupt-budget=1000000"] : [];
