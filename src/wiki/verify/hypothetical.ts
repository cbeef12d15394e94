const FILLER = String.raw`(?: (?:a|an|the|your|new|own|local|empty|optional|config|configuration|test|file|folder|directory|module|named|called|at|in|like|such as))`;

/** Read at the end of the words before a code span. Only bare verbs count: "creates `x`" is a claim about the code. */
const LEADS = [
  String.raw`\b(?:create|make|generate|write|add|touch)${FILLER}{0,6}`,
  String.raw`\b(?:copy|rename|save|move|store)\b[^.;]{0,60} (?:to|as|into)${FILLER}{0,3}`,
  String.raw`\b(?:put|place|save|store|set|write|add|define)\b[^.;]{0,60} in (?:a|an|your)${FILLER}{0,4}`,
  String.raw`\b(?:your|(?:user|project|app|application)['’]s|a new)${FILLER}{0,3}`,
  String.raw`\b(?:no|not|never|without|neither|nor)(?: (?:a|an|use|have|need|separate|root|top-level)){0,2}`,
  // German, French, Spanish, Portuguese, Italian, Dutch, Polish and Russian; then Chinese.
  String.raw`(?:^|\P{L})(?:erstellen?|legen?|créez|créer|cre[ae]|crear|crie|criar|create|maak|utwórz|создайте)(?: [\p{L}'’]+){0,4}`,
  String.raw`(?:^|\P{L})(?:keine?n?|pas de|aucune?|no hay|não há|нет)`,
  String.raw`(?:创建|新建|建立|没有)[^。，]{0,8}`,
];
const LEAD = new RegExp(`(?:${LEADS.join("|")})[ :]*$`, "iu");
/** Languages that put the verb after its object. */
const TRAIL =
  /^ ?(?:[^。、.,]{0,10}(?:を作成し[てま]|を作っ|생성하세요|만드세요|만듭니다)|(?:\p{L}+ ){0,2}(?:anlegen|erstellen)\b)/u;

/** Whether the sentence tells the reader to create the thing it names, or says that there is no such thing. */
export function isHypothetical(before: string, after: string): boolean {
  return LEAD.test(before.slice(-120)) || TRAIL.test(after.slice(0, 60));
}
