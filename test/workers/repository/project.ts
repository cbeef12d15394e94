export const port = (number: number) => ({
  "src/config.js": `export function defaultPort() {\n  return ${number};\n}\n`,
});

export const limit = (number: number) => ({
  "src/store.js": `export function maxItems() {\n  return ${number};\n}\n`,
});

export const FILES = {
  "README.md": "# Counter\n\nCounts visits.\n",
  "NOTES.txt": "one\ntwo\nthree\nfour\nfive\n",
  "package.json": JSON.stringify({ name: "counter", main: "src/main.js", scripts: { start: "node src/main.js" } }),
  "src/main.js": `import { defaultPort } from "./config.js";\nimport { maxItems } from "./store.js";\n\nexport function start() {\n  return [defaultPort(), maxItems()];\n}\n`,
  ...port(3000),
  ...limit(50),
};

const DRAFT = `# Counter

Counts visits to a site.

## Overview

The server listens on port PORT, as [\`defaultPort\`](src/config.js#L1-L3) says.

## Architecture

Everything is wired together in [\`start\`](src/main.js#L4-L6), which is the place to begin reading.

## Key Modules

The store keeps at most LIMIT items, as [\`maxItems\`](src/store.js#L1-L3) says.

## Getting Started

Run \`npm run start\`, which is declared in [package.json](package.json#L1).

## Notable Details

How it is deployed is unclear from the provided files.
`;

/** The number that a function returns in the newest code that the prompt shows. */
function returned(prompt: string, name: string) {
  const listings = [...prompt.matchAll(new RegExp(`function ${name}\\(\\) \\{\\n(?:[-@].*\\n)*.*return (\\d+)`, "g"))];
  return listings.at(-1)?.[1];
}

/** Stands in for the model: it keeps the two numbers in the wiki true, and revises by `Say "..."`. */
export function scriptedAnswer({ prompt }: { prompt: string }) {
  const [portNow, limitNow] = [returned(prompt, "defaultPort"), returned(prompt, "maxItems")];
  const blocks = [...prompt.matchAll(/<block number="(\d+)">(.*?)<\/block>/gs)];
  if (prompt.includes("starting at its H1")) return DRAFT.replace("PORT", portNow).replace("LIMIT", limitNow);
  if (blocks.length === 0) return "It starts in [`start`](src/main.js#L4-L6). Ask @octocat.";

  const addition = /maintainer's request.*\nSay "(.*)"/.exec(prompt)?.[1];
  const [, number, cited] = blocks.find(([, , text]) => text.includes("#L")) ?? [];
  if (addition) return `<replace block="${number}">${cited} ${addition}</replace>`;

  const edits = blocks.map(([, block, text]) => {
    const mended = text
      .replace(/(?<=port )\d+/, (old) => portNow ?? old)
      .replace(/(?<=at most )\d+/, (old) => limitNow ?? old);
    return mended === text ? `<keep block="${block}"/>` : `<replace block="${block}">${mended}</replace>`;
  });
  return edits.join("\n");
}
