import { EMPTY, escapeLabel, indent, type NormalizedDiagram, readLabel, UNBALANCED, unreadable } from "./mermaid.ts";

/** The plain part of a diagram type's syntax. A line that matches is one that Mermaid accepts. */
interface DiagramGrammar {
  header: string;
  /** A statement that may end in `: label`. */
  relation: RegExp;
  declaration: RegExp;
  /** Opens a `{ … }` block of `member` lines. */
  block?: { opening: RegExp; member: RegExp };
  /** Entity relationships always have a label, in quotes. */
  quotesLabels?: boolean;
}

const KEYWORDS = `state|class\\w*|note|end|style|click|call\\w*|link|href|default|scale|hide|as|namespace|direction|cssClass|title|acc\\w+|\\w+Diagram|o|u|to|one|many|zero|only|optionally|subgraph|pk|fk|uk|constructor|toString|valueOf`;
const ID = String.raw`(?!(?:${KEYWORDS})\b)[a-z]\w*`;
const STATE = String.raw`(?:\[\*\]|${ID})`;
/** Class diagrams tell upper case from lower, so a class may be called `State` or `Link`. */
const CLASS = String.raw`[A-Z]\w*`;
const TYPES = String.raw`[\w ,:?*~[\]]*`;
const COUNT = String.raw`(?: "[\w.*]+")?`;
const whole = (pattern: string, flags = "i"): RegExp => new RegExp(`^(?:${pattern})$`, flags);

const GRAMMARS: Record<string, DiagramGrammar> = {
  stateDiagram: {
    header: "stateDiagram-v2",
    relation: whole(`${STATE} ?--> ?${STATE}|${ID}`),
    declaration: whole(String.raw`state "[\p{L}\p{N} ./()-]+" as ${ID}`, "iu"),
  },
  classDiagram: {
    header: "classDiagram",
    relation: whole(String.raw`${CLASS}${COUNT} (?:<\||[*o<])?(?:--|\.\.)(?:\|>|[*o>])?${COUNT} ${CLASS}`, ""),
    declaration: whole(String.raw`class ${CLASS}|${CLASS} ?: ?[+~-]?\w[\w ]*(?:\([\w ,]*\)[\w ]*)?`, ""),
    block: {
      opening: whole(String.raw`class ${CLASS} ?\{`, ""),
      member: whole(String.raw`<<\w+>>|[+#~-]?\w${TYPES}(?:\(${TYPES}\)${TYPES})?`),
    },
  },
  erDiagram: {
    header: "erDiagram",
    relation: whole(String.raw`${ID} (?:\|[o|]|\}[o|])(?:--|\.\.)(?:[o|]\||[o|]\{) ${ID}`),
    declaration: whole(ID),
    block: {
      opening: whole(String.raw`${ID} ?\{`),
      member: whole(String.raw`(?![pfu]k\b)[a-z]\w* (?![pfu]k\b)[a-z]\w*(?: [PFU]K)?`),
    },
    quotesLabels: true,
  },
};

/** State, class and entity diagrams. */
export function normalizeStructure(type: string, statements: readonly string[]): NormalizedDiagram {
  const grammar = Object.hasOwn(GRAMMARS, type) ? GRAMMARS[type] : undefined;
  if (!grammar) return { problem: "the diagram is not a flowchart, or a sequence, state, class or entity diagram" };
  const lines: string[] = [];
  const labels: string[] = [];
  let isInBlock = false;

  for (const line of statements.filter((each) => !/^direction \w\w$/.test(each))) {
    if (/direction (TB|TD|BT|LR|RL)/i.test(line)) return unreadable(line);
    if (isInBlock) {
      isInBlock = line !== "}";
      if (isInBlock && !grammar.block?.member.test(line)) return unreadable(line);
      lines.push(indent(isInBlock ? 1 : 0, line));
      labels.push(line);
    } else if (grammar.block?.opening.test(line) || grammar.declaration.test(line)) {
      isInBlock = line.endsWith("{");
      lines.push(indent(0, line));
    } else {
      const [, relation = "", label] = /^([^:]*?) ?(?::(.*))?$/.exec(line) ?? [];
      if (!grammar.relation.test(relation)) return unreadable(line);
      labels.push(readLabel(label ?? ""));
      lines.push(indent(0, relation + writeLabel(readLabel(label ?? ""), grammar)));
    }
  }
  if (isInBlock) return UNBALANCED;
  return lines.length === 0 ? EMPTY : { lines: [grammar.header, ...lines], labels };
}

function writeLabel(label: string, { quotesLabels }: DiagramGrammar): string {
  const escaped = escapeLabel(label).replaceAll(":", "#58;");
  if (quotesLabels) return ` : "${label.trim() ? escaped : ""}"`;
  return label.trim() ? ` : ${escaped}` : "";
}
