import { createRequire } from "node:module";

// Loaded on demand: most repositories hold only UTF-8, and the code page tables are large.
const require = createRequire(import.meta.url);
export const iconv = (): typeof import("iconv-lite") => require("iconv-lite");
const chardet = (): typeof import("chardet") => require("chardet");

const SAMPLE_BYTES = 8000;
const DEFAULT = "windows-1252";
/** Out of 100. The detector's statistics reach it only on a text of some length. */
const SURE = 80;

/** Whole words of an alphabet, in lower case or capitalised. */
function words(capitals: string, letters: string): RegExp {
  const letter = String.raw`[A-Za-z\xc0-\xff]`;
  return new RegExp(`(?<!${letter})[${capitals}]?[${letters}]+(?!${letter})`, "g");
}

/**
 * The bytes of everyday text in each code page. For East Asia, that is a run of characters from the first level of
 * the national standard. Where two fit equally, the earlier wins.
 */
const EVERYDAY: Record<string, RegExp> = {
  // Accents stand alone or in pairs among plain letters.
  [DEFAULT]: /(?<![\xc0-\xff])[\xc0-\xff]{1,2}(?![\xc0-\xff])|[\x80\x85\x91-\x97\x99\xa0\xa9\xab\xae\xb0\xbb]/g,
  "windows-1251": words("\xc0-\xdf\xa8\xaa\xaf\xb2", "\xe0-\xff\xb8\xba\xbf\xb3"),
  Shift_JIS: /(?:[\x81-\x83\x88-\x98][\x40-\xfc]){2,}/g,
  "EUC-KR": /(?:[\xa1\xa3\xb0-\xc8][\xa1-\xfe]){2,}/g,
  GB18030: /(?:[\xa1\xa3\xb0-\xd7][\xa1-\xfe]){2,}/g,
  "EUC-JP": /(?:[\xa1\xa3-\xa5\xb0-\xcf][\xa1-\xfe]){2,}/g,
  Big5: /(?:[\xa1\xa4-\xc6][\x40-\x7e\xa1-\xfe]){2,}/g,
  "KOI8-R": words("\xe0-\xff\xb3", "\xc0-\xdf\xa3"),
  "windows-1253": words("\xc1-\xd9\xa2\xb8-\xbf", "\xdc-\xfe"),
  "windows-1255": words("", "\xe0-\xfa"),
  "windows-1256": words("", "\xc1-\xdf\xe1\xe3-\xe6\xec\xed"),
};

/** The detector's names for a text that uses none of the bytes in which the two differ. */
const ISO_NAMES: Record<string, string> = { "ISO-8859-7": "windows-1253", "ISO-8859-8": "windows-1255" };

export function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}

/** For a text that is not UTF-8 and declares nothing: the code page in which the fewest of its bytes are unusual. */
export function guessCodePage(bytes: Buffer): string {
  const lines = bytes.toString("latin1").split("\n");
  const text = lines
    .filter((line) => /[\x80-\xff]/.test(line))
    .join("\n")
    .slice(0, SAMPLE_BYTES);
  const sample = Buffer.from(`${text}\n`, "latin1");
  // One stray byte does not make the rest of a UTF-8 file something else.
  const asUtf8 = sample.toString();
  if (count(asUtf8, /[\u00a0-\ufffc]/g) > 2 * count(asUtf8, /\ufffd/g)) return "utf-8";

  const detected = chardet().analyse(sample);
  const candidates = Object.entries(EVERYDAY)
    // The sample may end in half a character.
    .filter(([name]) => name === DEFAULT || !iconv().decode(sample, name).slice(0, -2).includes("\ufffd"))
    .map(([name, everyday]) => ({
      name,
      unusual: count(text.replace(everyday, ""), /[\x80-\xff]/g),
      confidence:
        name === DEFAULT
          ? SURE
          : (detected.find((guess) => (ISO_NAMES[guess.name] ?? guess.name) === name)?.confidence ?? 0),
    }));
  const sure = candidates.filter(({ confidence }) => confidence > SURE);
  const [best] = (sure.length > 0 ? sure : candidates).sort(
    (left, right) => left.unusual - right.unusual || right.confidence - left.confidence,
  );
  return best?.name ?? DEFAULT;
}
