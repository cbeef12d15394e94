import fc from "fast-check";
import { micromark } from "micromark";
import { gfm, gfmHtml } from "micromark-extension-gfm";

/** As GitHub would render it if it trusted the text entirely. */
export function toHtml(markdown: string) {
  const options = { allowDangerousHtml: true, allowDangerousProtocol: true };
  return micromark(markdown, { ...options, extensions: [gfm()], htmlExtensions: [gfmHtml()] });
}

const ALLOWED_TAG = /^<\/?(p|h[1-6]|ul|ol|li|blockquote|pre|code|em|strong|del|a|table|thead|tbody|tr|th|td|input)[ >]/;

/** Whatever in the rendered text is more than text, structure and plain links. */
export function activeParts(markdown: string) {
  const tags = toHtml(markdown).match(/<[^>]*>?/g) ?? [];
  return tags.filter((tag) => !ALLOWED_TAG.test(tag) || /href="\s*(javascript|data|vbscript):/i.test(tag));
}

const PIECES = [
  ..."<>{}%[]()`*_~|\\!#&:-\"' @",
  ...[
    "\n",
    "\n\n",
    "\n- ",
    "\n1. ",
    "\n> ",
    "\n    ",
    "\n```\n",
    "\n```js\n",
    "\n## ",
    "\n| a | b |\n|-|-|\n| ",
    "word",
    "é",
  ],
  ...[
    "<script>",
    "</script>",
    "<b>",
    "</b>",
    "<img src=x onerror=y>",
    "<!--",
    "-->",
    "<div>",
    "<br>",
    "<?php",
    "<![CDATA[",
  ],
  ...[
    "&lt;",
    "&#60;",
    "&#123;",
    "&#10;",
    "&#64;",
    "{{",
    "}}",
    "{%",
    "%}",
    "{% raw %}",
    "{% endraw %}",
    "\nimport a",
    "\nexport b",
  ],
  ...[
    "[x](javascript:alert(1))",
    "[x](java&#9;script:y)",
    "<javascript:y>",
    "![i](https://t.test/p.png)",
    "[r]",
    "![r]",
  ],
  ...[
    "\n\n[r]: data:text/html,x\n\n",
    "[^1]",
    "\n\n[^1]: note",
    "[a](src/a.ts#L1)",
    "](",
    "https://t.test/{{a}}",
    "@octocat",
  ],
];

export const hostileMarkdown = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 14, size: "max" })
  .map((parts) => parts.join(""));
