/** Something true of the code, as far as a prompt shows it. */
export interface Fact {
  name: string;
  /** A citation of its definition. */
  link: string;
  /** Set for a numeric constant. */
  value: string | undefined;
}

const FILE = /<file path=("[^\n]*")>\n([\s\S]*?)\n<\/file>/g;
const CONSTANT = /^(?:export )?const (?<name>[A-Z_]+) = (?<value>\d+);/;
const DEFINITION = /^export (?:function|class) (?<name>\w+)/;
const SCRIPT = /^ +"(?<name>start|test|build)":/;

/** Reads the numbered lines of the JavaScript files and package manifests in a prompt. */
export function factsIn(prompt: string): Fact[] {
  const facts = [...prompt.matchAll(FILE)].flatMap(([, path = "", text = ""]) => factsOfFile(JSON.parse(path), text));
  // A file that was both shown and read comes twice.
  const distinct = new Map(facts.map((fact) => [fact.link.replace(/-L\d+\)$/, ")"), fact]));
  return [...distinct.values()].sort((left, right) => (left.name < right.name ? -1 : 1));
}

export function pathsIn(prompt: string): string[] {
  return [...new Set([...prompt.matchAll(FILE)].map(([, path = ""]): string => JSON.parse(path)))];
}

function factsOfFile(path: string, text: string): Fact[] {
  const lines = [...text.matchAll(/^(\d+)\|(.*)$/gm)].map(([, number, code = ""]) => ({ number, code }));
  return lines.flatMap(({ number, code }, index) => {
    const { name, value } = (CONSTANT.exec(code) ?? DEFINITION.exec(code) ?? SCRIPT.exec(code))?.groups ?? {};
    if (!name) return [];
    const last = code.endsWith("{") ? lines.slice(index).find((line) => line.code === "}") : undefined;
    return { name, value, link: `[\`${name}\`](${path}#L${number}${last ? `-L${last.number}` : ""})` };
  });
}
