/** Tables as Prettier lays them out. Each function takes a table's lines, with the line of dashes second. */

const CELL = /(?:\\.|[^|\\])*\|/g;
const MIN_WIDTH = 3;
const EMOJI = /\p{RI}{2}|(?:\p{Emoji}\uFE0F\u20E3?|\p{EPres})\p{EMod}?(?:\u200D\p{ExtPict}\uFE0F?\p{EMod}?)*/gu;
const ZERO_WIDTH = /[\u0300-\u036F]|[\uFE00-\uFE0F]/g;
const DOUBLE_WIDTH =
  /[\u1100-\u115F\u2E80-\u303E\u3041-\u3247\u3250-\uA4CF\uAC00-\uD7A3\uF900-\uFAFF\uFE30-\uFE6B\uFF01-\uFF60\uFFE0-\uFFE6\u{20000}-\u{3FFFD}]/gu;

export function alignTable(lines: readonly string[]): string[] {
  const rows = lines.map(cellsOf);
  const [head = [], dashes = [], ...body] = rows;
  if (dashes.length === 0 || rows.some((row) => row.length !== head.length)) return [...lines];
  const widths = head.map((_, column) =>
    [head, ...body].reduce((widest, row) => Math.max(widest, widthOf(row[column] ?? "")), MIN_WIDTH),
  );
  const fit = (row: string[], index: number): string[] =>
    row.map((cell, column) => {
      const width = widths[column] ?? MIN_WIDTH;
      return index === 1 ? cell.at(0) + "-".repeat(width - 2) + cell.at(-1) : pad(cell, width, dashes[column] ?? "");
    });
  return rows.map((row, index) => joinCells(fit(row, index)));
}

export function isAligned(lines: readonly string[]): boolean {
  const [head = "", dashes = ""] = lines;
  const columns = cellsOf(head).length;
  const isTable = /^\|[ :|-]+\|$/.test(dashes) && lines.every((line) => cellsOf(line).length === columns);
  return isTable && alignTable(lines).every((line, index) => line === lines[index]);
}

/** Takes the padding out of any of a table's lines. */
export function compactTable(text: string): string {
  return text.replace(/^\|.*\|$/gm, (line) => {
    const cells = cellsOf(line);
    const areDashes = cells.every((cell) => /^:?-+:?$/.test(cell));
    return cells.length === 0 ? line : joinCells(areDashes ? cells.map((cell) => cell.replace(/-+/, "-")) : cells);
  });
}

/** Aligns each table of `after` that was aligned in `before`, the same text before a change inside its lines. */
export function keepAligned(before: string, after: string): string {
  const table = /^\|.*(?:\r?\n\|.*)+/gm;
  const olds = before.match(table) ?? [];
  let index = 0;
  return after.replace(table, (text) => {
    const wasAligned = isAligned(olds[index++]?.split(/\r?\n/) ?? []);
    return wasAligned ? alignTable(text.split(/\r?\n/)).join(text.includes("\r") ? "\r\n" : "\n") : text;
  });
}

/** Empty unless the line has a pipe at each end. */
function cellsOf(line: string): string[] {
  const cells = /^\|.*(?<!\\)\|$/.test(line) ? (line.slice(1).match(CELL) ?? []) : [];
  return cells.map((cell) => cell.slice(0, -1).replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, ""));
}

function joinCells(cells: readonly string[]): string {
  return `| ${cells.join(" | ")} |`;
}

function pad(cell: string, width: number, dashes: string): string {
  const spaces = width - widthOf(cell);
  const before = !dashes.endsWith(":") ? 0 : dashes.startsWith(":") ? Math.floor(spaces / 2) : spaces;
  return " ".repeat(before) + cell + " ".repeat(spaces - before);
}

function widthOf(text: string): number {
  return [...text.replace(EMOJI, "..").replace(ZERO_WIDTH, "").replace(DOUBLE_WIDTH, "..")].length;
}
