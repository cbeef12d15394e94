import { stripVTControlCharacters, styleText } from "node:util";

type Style = Parameters<typeof styleText>[0];

export function styled(style: Style, text: string): string {
  return process.stdout.isTTY && !process.env.NO_COLOR ? styleText(style, text) : text;
}

export function heading(text: string): void {
  console.log(`\n${styled(["bold", "cyan"], `── ${text} `.padEnd(80, "─"))}\n`);
}

/** Markdown as a terminal can show it: without what GitHub hides, and with short links, since theirs die with the demo. */
export function forTerminal(markdown: string, webUrl: string): string {
  return stripVTControlCharacters(markdown)
    .replaceAll("\r\n", "\n")
    .replace(/<!--[\s\S]*?-->|^\[\/\/\]: .*$/gm, "")
    .replace(/<details>\s*<summary>(.*?)<\/summary>[\s\S]*?<\/details>/g, "▸ $1")
    .replace(/\[((?:[^[\]\n]|\[[^\]\n]*\])*)\]\(([^\s)]+)\)/g, (_, text, url) => shortLink(text, url, webUrl))
    .replace(/^#{1,6} .*$/gm, (line) => styled("bold", line))
    .replace(/\n{3,}/g, "\n\n")
    .trim();
}

function shortLink(text: string, url: string, webUrl: string): string {
  if (!url.startsWith(webUrl)) return /^https?:/.test(url) ? `${text} ${styled("dim", `(${url})`)}` : text;
  const [, path, lines] = /\/blob\/[0-9a-f]{40,}\/([^?#]+)[^#]*#(L.+)/.exec(url) ?? [];
  return path && lines ? `${text} ${styled("dim", `(${path}:${lines.replaceAll("L", "")})`)}` : text;
}
