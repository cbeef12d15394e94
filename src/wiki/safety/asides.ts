/** Asides are what a model writes to itself or to its tools. They can span many blocks, so they go before parsing. */

const NAMES =
  "think|thinking|thoughts?|reasoning|reflection|scratchpad|invoke|function(?==)|(?:function|tool)[_-]?(?:calls?|use|code|results?|response|output)|read_file";
const FENCE = String.raw`^[ \t>]*(?:(?:[-*+]|\d+[.)]) +)?(?<fence>\x60{3,}(?=[^\x60\n]*$)|~{3,})(?<info>.*)$[^]*?(?:^[ \t>]*\k<fence>[\x60~]*[ \t]*$|(?![^]))`;
const CODE_SPAN = String.raw`(?<![\x60\\])(?<ticks>\x60+)(?!\x60).+?(?<!\x60)\k<ticks>(?!\x60)`;
const TAG = String.raw`(?<!\\)<(?<slash>/?)(?<name>(?:\w+:)?(?:${NAMES}))(?:[\s=][^<>]{0,500})?>`;
const JSON_START = String.raw`^\[?\{\s*"(?:type|id|name|tool)"`;
/** Code comes first, so that a tag which it quotes is passed over. */
const TOKEN = [FENCE, CODE_SPAN, TAG, `(?<json>${JSON_START})`].join("|");
const ASIDE_FENCE = new RegExp(`^(?:${NAMES})$`, "i");
const CALL_FIELDS = /"(?:name|tool)"\s*:.*"(?:input|arguments|parameters|args)"\s*:/s;

interface Aside {
  start: number;
  end: number;
  isOpen?: boolean;
}

/** Drops thinking and tool calls that were written as text, with all that is inside them. */
export function withoutAsides(markdown: string): string {
  let result = "";
  let position = 0;
  for (const { start, end } of findAsides(markdown)) {
    result += markdown.slice(position, start);
    position = end;
  }
  return result + markdown.slice(position);
}

/** Whether text that is still streaming has stopped inside an aside. */
export function hasOpenAside(markdown: string): boolean {
  return findAsides(markdown).some(({ isOpen }) => isOpen);
}

function findAsides(text: string): Aside[] {
  const asides: Aside[] = [];
  const tokens = new RegExp(TOKEN, "gmi");
  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    const { info, name, slash, json } = match.groups ?? {};
    const token = { start: match.index, end: tokens.lastIndex };
    let aside: Aside | undefined;
    if (slash || ASIDE_FENCE.test(info?.trim() ?? "")) aside = token;
    else if (name) aside = elementAt(text, token, name);
    else if (json) aside = jsonCallAt(text, token.start);
    if (!aside) continue;
    asides.push(aside);
    tokens.lastIndex = aside.end;
  }
  return asides;
}

function elementAt(text: string, tag: Aside, name: string): Aside | undefined {
  if (text.endsWith("/>", tag.end)) return tag;
  const rest = text.slice(tag.end);
  const opensLine = /(^|\n)[ \t]*$/.test(text.slice(Math.max(0, tag.start - 20), tag.start));
  const closing = new RegExp(`(?<!\`)</${name}\\s*>|</${name}\\s*>(?!\`)`, "i").exec(rest);
  const isReopened = new RegExp(`<${name}[\\s>]`, "i").test(rest.slice(0, closing?.index));
  if (closing && (opensLine || !isReopened)) return { ...tag, end: tag.end + closing.index + closing[0].length };
  // Inside a sentence, a lone tag is one of its words. One that opens a line runs on until the page resumes.
  if (!opensLine) return undefined;
  const heading = rest.search(/^#{1,2} /m);
  return { ...tag, end: heading === -1 ? text.length : tag.end + heading, isOpen: true };
}

function jsonCallAt(text: string, start: number): Aside | undefined {
  const [paragraph = ""] = text.slice(start).split(/\n[ \t]*\n/, 1);
  const isCall = CALL_FIELDS.test(paragraph) && /[}\]]$/.test(paragraph.trimEnd());
  return isCall ? { start, end: start + paragraph.length } : undefined;
}
