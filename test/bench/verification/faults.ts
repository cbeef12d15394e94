// Faults are planted with plain regular expressions and git's own files, so they owe nothing to the verifier's reading.

export interface Fault {
  kind: string;
  /** A line of the draft with one thing made wrong. */
  line: string;
  /** The fault was missed if this text is published. */
  trace: string;
}

const CITATION = /\[([^\]]+)\]\(([^)#\s]+)#L(\d+)(?:-L(\d+))?\)/g;
const MENTION = /\[`([^`\]]+)`\]\(([^)#\s]+)\)/g;
/** Not after "no": to say that there is no such thing as a made-up name is true. */
const BARE_NAME = /(?<!\[|\bno )`([A-Za-z_][\w.:#]{3,})`(?!\])/g;
const SYMBOL = /^`([A-Za-z_]\w*(?:(?:\.|::|#)\w+)*)(?:\(\))?`$/;
const SCRIPTS = ["npm run", "pnpm run", "pnpm", "yarn", "make", "just"];

const lastName = (label: string) =>
  SYMBOL.exec(label)?.[1]
    .split(/\.|::|#/)
    .at(-1);
const renamed = (name: string) => (name.includes("_") ? `${name}_internal` : `${name}Internal`);
const misspelled = (path: string) => path.replace(/(\.\w+|\/)?$/, "_core$1");

export async function plantFaults(draft: string, codebase): Promise<Fault[]> {
  const lines = draft
    .replace(/```.*?```/gs, "")
    .split("\n")
    .filter((line) => !line.startsWith("|"));
  const symbols = [...draft.matchAll(CITATION)].flatMap(([, label]) => lastName(label) ?? []);
  const faults: Fault[] = [];

  for (const line of lines) {
    const swap = (kind, original, trace) => faults.push({ kind, line: line.replace(original, () => trace), trace });
    for (const citation of line.matchAll(CITATION)) {
      const source = await codebase.read(decodeURIComponent(citation[2]));
      for (const [kind, wrong] of source ? wrongCitations(citation, source, symbols) : [])
        swap(kind, citation[0], wrong);
    }
    for (const [link, , path] of line.matchAll(MENTION)) {
      swap("path: mention", link, `[the module](${misspelled(path)})`);
      swap("path: backticked", link, `\`${misspelled(path)}\``);
    }
    for (const [span, name] of line.matchAll(BARE_NAME)) swap("symbol: backticked", span, `\`${renamed(name)}\``);
  }
  return [...faults, ...wrongScripts(), ...(await wrongAddresses(codebase))];
}

function* wrongCitations([, label, path, start, end = start]: RegExpMatchArray, source: string, symbols: string[]) {
  const sourceLines = source.split("\n");
  const cite = (text, file = path, from = start, to = end) =>
    `[${text}](${file}#L${from}${from === to ? "" : `-L${to}`})`;
  yield ["path: cited file", cite(label, misspelled(path))];
  yield ["path: cited folder", cite(label, `legacy/${path}`)];
  yield ["range: past the end", cite(label, path, sourceLines.length + 10, sourceLines.length + 20)];

  const name = lastName(label);
  const isSymbol =
    name &&
    sourceLines
      .slice(start - 1, end)
      .join("\n")
      .includes(name) &&
    !path.includes(name);
  if (!isSymbol) return;
  yield ["symbol: invented", cite(`\`${renamed(name)}\``)];
  yield ["symbol: invented, no backticks", cite(renamed(name))];
  const foreign = symbols.find((other) => !`${path}\n${source}`.toLowerCase().includes(other.toLowerCase()));
  if (foreign) yield ["symbol: from another file", cite(`\`${foreign}\``)];
  const elsewhere = sourceLines.findLastIndex(
    (_, index) =>
      index < sourceLines.length - 4 &&
      !sourceLines
        .slice(index, index + 3)
        .join("\n")
        .includes(name),
  );
  if (elsewhere >= 0) yield ["range: without its symbol", cite(label, path, elsewhere + 1, elsewhere + 3)];
}

function wrongScripts(): Fault[] {
  return SCRIPTS.flatMap((runner) => {
    const trace = `${runner} verify-all`;
    return [`Run \`${trace}\` first.`, `\`\`\`sh\ngit pull && ${trace}\n\`\`\``].map((line) => ({
      kind: "script",
      line,
      trace,
    }));
  });
}

/** Near misses of the addresses that the README really gives. */
async function wrongAddresses(codebase): Promise<Fault[]> {
  const real = [...new Set<string>((await codebase.read("README.md"))?.match(/https:\/\/[\w./-]+\w/g))].slice(0, 5);
  const wrong = real.flatMap((url) => [`${url}/handbook`, url.replace("://", "://docs-")]);
  return [...wrong, "https://example.com/handbook"].flatMap((trace) =>
    [`See [the handbook](${trace}).`, `See ${trace} too.`, `\`\`\`sh\ncurl ${trace}\n\`\`\``].map((line) => ({
      kind: "URL",
      line,
      trace,
    })),
  );
}
