const FILLER =
  "(?: (?:a|an|the|your|new|own|local|empty|optional|config|configuration|test|file|folder|directory|module|named|called|at|like|such as))";

function endingIn(...leads: string[]): RegExp {
  return new RegExp(`(?:${leads.join("|")})[ :]*$`, "iu");
}

/** Only bare verbs count: "creates `x`" is a claim about the code. */
const CREATE = endingIn(
  String.raw`(?<!(?:not|never|n['’]t) )\b(?:create|make|generate|write|add)${FILLER}{0,6}`,
  String.raw`\b(?:copy|rename|save)\b[^;]{0,60} (?:to|as)${FILLER}{0,3}`,
  String.raw`\b(?:put|place|save|store|set|write|add|define)\b[^.;]{0,60} (?:in|to) (?:a|an|your)${FILLER}{0,4}`,
  String.raw`\b(?:your|(?:user|app|application)['’]s|a new)${FILLER}{0,3}`,
  // German, French, Spanish, Portuguese, Italian, Dutch, Polish and Russian; then Chinese.
  String.raw`(?:^|\P{L})(?:erstellen?|legen?|créez|créer|cree|crear|crie|criar|creare|maak|utwórz|создайте)(?: [\p{L}'’]+){0,4}`,
  String.raw`(?:^|\P{L})crea (?:un|el)(?: \p{L}+){0,3}`,
  "(?:创建|新建|建立)[^。，]{0,8}",
);
/** Languages that put the verb after its object. */
const CREATE_AFTER =
  /^ ?(?:[^。、.,]{0,10}(?:を作成し[てま]|を作っ|생성하세요|만드세요|만듭니다)|(?:\p{L}+ ){0,2}(?:anlegen|erstellen)\b)/u;
const DENY = endingIn(
  String.raw`\b(?:is|are|has|have|needs?|uses?|ships?) no(?: separate| root| top-level)?`,
  String.raw`\b(?:not|never) (?:uses?|have|needs?)(?: an?)?`,
  String.raw`(?:^|\P{L})(?:keine?n?|pas de|no hay|não há|нет)`,
  "没有",
);

/** Whether the words around a path tell the reader to create it. */
export function isToBeCreated(before: string, after: string): boolean {
  return CREATE.test(before.slice(-120)) || CREATE_AFTER.test(after.slice(0, 60));
}

/** Whether the words before a name say that there is no such thing. */
export function isDenied(before: string): boolean {
  return DENY.test(before.slice(-120));
}
