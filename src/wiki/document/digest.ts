import { createHash } from "node:crypto";

// Letters and digits only: no formatter or template language gives them a meaning.
const ALPHABET = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/** A hash of at most 32 characters. Markers store these, so the recipe is part of their format. */
export function digest(text: string, length: number): string {
  const bytes = createHash("sha256").update(text).digest().subarray(0, length);
  return Array.from(bytes, (byte) => ALPHABET.charAt(byte % ALPHABET.length)).join("");
}
