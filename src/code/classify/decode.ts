import { isUtf8 } from "node:buffer";
import { createRequire } from "node:module";

// Loaded on demand: most repositories hold only UTF-8, and the code page tables are large.
const require = createRequire(import.meta.url);
const iconv = (): typeof import("iconv-lite") => require("iconv-lite");
const chardet = (): typeof import("chardet") => require("chardet");

const SAMPLE_BYTES = 8000;
const BYTE_ORDER_MARKS = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["efbbbf", "utf-8"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
] as const;
const MULTI_BYTE = ["Shift_JIS", "EUC-JP", "EUC-KR", "GB18030", "Big5"];
const NON_LATIN = ["windows-1251", "KOI8-R", "windows-1253", "windows-1255", "windows-1256"];

function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString("hex", 0, 4);
  return BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1];
}

/** UTF-16 without a mark shows as zeros in every other byte. */
function unmarkedUtf16(sample: Buffer): string | undefined {
  const zerosAt = (parity: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) < sample.length / 5 || Math.min(even, odd) > sample.length / 50) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

function declaredEncoding(bytes: Buffer): string | undefined {
  const firstLines = bytes.toString("latin1", 0, 200).split("\n", 2).join("\n");
  const name = /(?:coding|charset)[:=] ?["']?([\w-]+)/.exec(firstLines)?.[1];
  return name && !/^(utf|ucs|base64|hex|ascii|us-ascii)/i.test(name) && iconv().encodingExists(name) ? name : undefined;
}

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}

function guessLegacyEncoding(bytes: Buffer): string {
  const lines = bytes.toString("latin1").split("\n");
  const sampleText = lines
    .filter((line) => /[\x80-\xff]/.test(line))
    .join("\n")
    .slice(0, SAMPLE_BYTES);
  const sample = Buffer.from(`${sampleText}\n`, "latin1");
  // One stray byte does not make the rest of a UTF-8 file something else.
  const asUtf8 = sample.toString();
  if (count(asUtf8, /[\u00a0-\ufffc]/g) > 2 * count(asUtf8, /\ufffd/g)) return "utf-8";

  const decodesCleanly = (name: string): boolean => !iconv().decode(sample, name).slice(0, -2).includes("\ufffd");
  if (decodesCleanly("Shift_JIS") && /[\u3041-\u30ff]{2}/.test(iconv().decode(sample, "Shift_JIS"))) return "Shift_JIS";
  // Detectors are unsure of short texts, but Western European accents stand alone among ASCII letters.
  const inRuns = (sampleText.match(/[\x80-\xff]{3,}/g) ?? []).join("").length;
  const guesses = chardet().analyse(sample);
  const hasRuns = inRuns > count(sampleText, /[\x80-\xff]/g) / 3;
  const foreign = guesses.find(({ name }) => [...MULTI_BYTE, ...NON_LATIN].includes(name) && decodesCleanly(name));
  return foreign && (hasRuns || foreign.confidence > 80) ? foreign.name : "windows-1252";
}

function encodingOf(bytes: Buffer): string | undefined {
  const marked = markedEncoding(bytes);
  if (marked) return marked;
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  // A single NUL is a slip in a text, or a separator in a string.
  const hasOneNul = sample.length > 80 && sample.indexOf(0) === sample.lastIndexOf(0);
  if (sample.includes(0)) return hasOneNul && isUtf8(bytes) ? "utf-8" : unmarkedUtf16(sample);
  return isUtf8(bytes) ? "utf-8" : (declaredEncoding(bytes) ?? guessLegacyEncoding(bytes));
}

function looksBinary(text: string): boolean {
  const sample = text.slice(0, SAMPLE_BYTES);
  return count(sample, /[^\P{Cc}\t\n\v\f\r]/gu) > Math.max(2, sample.length / 20);
}

/** A stray carriage return ends no line for git, so it must not shift our line numbers either. */
function withLineFeeds(text: string): string {
  if (!text.includes("\r")) return text;
  if (!text.includes("\n")) return text.replaceAll("\r", "\n");
  return text.replace(/\r{1,2}\n/g, "\n").replaceAll("\r", " ");
}

/** Text with LF line ends and no byte-order mark, however it was saved; undefined for a binary file. */
export function decodeText(bytes: Uint8Array): string | undefined {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const encoding = encodingOf(buffer);
  if (encoding === undefined) return undefined;
  const text = encoding === "utf-8" ? buffer.toString() : iconv().decode(buffer, encoding);
  return looksBinary(text) ? undefined : withLineFeeds(text.replace(/^\ufeff+/, ""));
}
