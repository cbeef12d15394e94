import { createHash } from "node:crypto";

/** Random-looking letters and digits, made at run time so that no scanner finds a secret in our repository. */
export function noise(length: number, seed = "") {
  const bytes = createHash("shake256", { outputLength: length * 2 })
    .update(seed)
    .digest("base64");
  return `7${bytes.replace(/\W/g, "")}`.slice(0, length);
}
