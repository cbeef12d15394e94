const MIN_NAME_LENGTH = 3;
const FNV_OFFSET = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;

const IS_NAME_CHARACTER = Uint8Array.from({ length: 128 }, (_, code) => Number(/\w/.test(String.fromCharCode(code))));

/** Names are kept as 30-bit hashes: quicker to find, smaller to store, and no secret can be read back from one. */
export function nameId(name: string): number {
  let hash = FNV_OFFSET;
  for (let index = 0; index < name.length; index++) hash = Math.imul(hash ^ name.charCodeAt(index), FNV_PRIME);
  return hash >>> 2;
}

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

/** The id of each distinct word, in one pass that allocates no strings. */
export function nameIdsIn(text: string): number[] {
  const ids = new Set<number>();
  let hash = FNV_OFFSET;
  let length = 0;
  for (let index = 0; index <= text.length; index++) {
    const code = index < text.length ? text.charCodeAt(index) : 0;
    if (code < 128 && IS_NAME_CHARACTER[code]) {
      hash = Math.imul(hash ^ code, FNV_PRIME);
      length += 1;
    } else if (length > 0) {
      if (length >= MIN_NAME_LENGTH && !isDigit(text.charCodeAt(index - length))) ids.add(hash >>> 2);
      hash = FNV_OFFSET;
      length = 0;
    }
  }
  return [...ids];
}
