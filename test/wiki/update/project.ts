export const URL_TS = `/** Splits an address into its parts. */
export function parse(address: string) {
  const [host, path] = address.split("/", 2);
  return { host, path };
}

export function format(host: string, path: string) {
  return [host, path].join("/");
}
`;

export const HTTP_TS = `import { parse } from "./url.ts";

export const RETRIES = 3;

export function request(address: string) {
  for (let attempt = 0; attempt < RETRIES; attempt++) {
    if (parse(address).host) return attempt;
  }
}
`;

export const STORE_TS = `export class Store {
  items = new Map();

  save(key: string, value: string) {
    this.items.set(key, value);
  }
}
`;

export const manifest = (changes = {}) =>
  `${JSON.stringify({ name: "fetcher", version: "1.4.0", scripts: { build: "tsc", check: "vitest" }, engines: { node: ">=18.0" }, ...changes }, null, 2)}\n`;

export const FILES = {
  "package.json": manifest(),
  "README.md": "# fetcher\n\nFetches addresses and keeps the answers.\n",
  "src/url.ts": URL_TS,
  "src/http.ts": HTTP_TS,
  "src/store.ts": STORE_TS,
  "test/url.test.ts": 'import { parse } from "../src/url.ts";\nparse("a/b");\n',
};

export const DRAFT = `# fetcher

Fetches addresses and keeps the answers.

## Overview

Every call starts at [\`request\`](src/http.ts#L5-L9), which loops until the address names a host.

It gives up after three attempts, as [\`RETRIES\`](src/http.ts#L3) says. There is *no* pause between them.

## Architecture

Addresses are taken apart by [\`parse\`](src/url.ts#L2-L5) before anything else looks at them.

| Part | Job |
| - | - |
| [\`format\`](src/url.ts#L7-L9) | Joins host and path |
| [\`save\`](src/store.ts#L4-L6) | Writes one answer |

## Key Modules

- [\`src/url.ts\`](src/url.ts) reads and writes addresses.
- [\`src/http.ts\`](src/http.ts) talks to servers.
- [\`src/store.ts\`](src/store.ts) holds the [\`Store\`](src/store.ts#L1-L2) of answers.

## Getting Started

The project needs Node 18, as [the manifest](package.json#L1-L11) says.

\`\`\`sh
npm run build
\`\`\`

## Notable Details

Nothing survives a restart, because [\`items\`](src/store.ts#L2) lives in memory.
`;

/** The same facts in other words, as a regeneration would bring them. */
export const REWORDED = `# fetcher

A small client that fetches and remembers.

## Overview

The entry point is [\`request\`](src/http.ts#L5-L9); it tries again while no host is found.

The limit on tries is [\`RETRIES\`](src/http.ts#L3), with no waiting in between.

## Architecture

First of all, [\`parse\`](src/url.ts#L2-L5) cuts a location in two.

| Part | Job |
| - | - |
| [\`format\`](src/url.ts#L7-L9) | Builds a location |
| [\`save\`](src/store.ts#L4-L6) | Remembers a reply |

## Key Modules

- [\`src/url.ts\`](src/url.ts) is about locations.
- [\`src/http.ts\`](src/http.ts) is the client.
- [\`src/store.ts\`](src/store.ts) defines [\`Store\`](src/store.ts#L1-L2), the memory.

## Getting Started

Install Node 18 first; see [the manifest](package.json#L1-L11).

\`\`\`sh
npm run build
\`\`\`

## Notable Details

A plain map, [\`items\`](src/store.ts#L2), is all the storage there is.
`;
