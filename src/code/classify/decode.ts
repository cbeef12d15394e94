import { isUtf8 } from "node:buffer";
import { count, guessCodePage, iconv } from "./code-pages.ts";

const SAMPLE_BYTES = 8000;
const BYTE_ORDER_MARKS = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["efbbbf", "utf-8"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
] as const;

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

function encodingOf(bytes: Buffer): string | undefined {
  const marked = markedEncoding(bytes);
  if (marked) return marked;
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  // A single NUL is a slip in a text, or a separator in a string.
  const hasOneNul = sample.length > 80 && sample.indexOf(0) === sample.lastIndexOf(0);
  if (sample.includes(0)) return hasOneNul && isUtf8(bytes) ? "utf-8" : unmarkedUtf16(sample);
  return isUtf8(bytes) ? "utf-8" : (declaredEncoding(bytes) ?? guessCodePage(bytes));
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
