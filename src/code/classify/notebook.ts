import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const jsonc = (): typeof import("jsonc-parser") => require("jsonc-parser");

/**
 * A notebook's cells without their outputs. Each source line stays on the line it has in the JSON,
 * so that citations are true; all other lines are blank.
 */
export function notebookAsScript(json: string): string | undefined {
  const lines: string[] = json.split("\n").map(() => "");
  const cellTypes = new Map<unknown, unknown>();
  const pieces: { cell: unknown; line: number; text: string }[] = [];
  let isValid = true;

  jsonc().visit(json, {
    onLiteralValue(value: unknown, _offset, _length, line, _column, pathOf) {
      const [root, cell, field] = pathOf();
      if (root !== "cells" || typeof value !== "string") return;
      if (field === "cell_type") cellTypes.set(cell, value);
      if (field === "source") pieces.push({ cell, line, text: value.trimEnd().replace(/\r?\n/g, " ⏎ ") });
    },
    onError() {
      isValid = false;
    },
  });

  for (const { cell, line, text } of pieces) {
    const shown = cellTypes.get(cell) === "code" ? text : `# ${text}`;
    lines[line] = lines[line] ? `${lines[line]} ⏎ ${shown}` : shown;
  }
  return isValid ? lines.join("\n") : undefined;
}
