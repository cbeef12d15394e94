import { repositoryConfigSchema } from "../../../src/config/repository.ts";
import { verifyTexts } from "../../../src/wiki/verify/index.ts";
import { createRepository } from "../../support/repository.ts";

export const WEB_URL = "https://github.com/acme/shop";

export const SHOP = {
  "README.md": "# Shop\n\n## Install & run\n\nSee https://shop.test/guide/start.\n",
  ".gitignore": "reports/\n*.sqlite.json\n",
  "package.json": JSON.stringify(
    {
      name: "shop",
      scripts: { build: "tsc", test: "vitest run" },
      devDependencies: { vitest: "4", "playwright-chromium": "1", "dev-tools": "1" },
    },
    null,
    2,
  ),
  Makefile: "lint fmt:\n\techo ok\n\nrelease-%:\n\techo $*\n",
  "manual/Makefile": "%: Makefile\n\tsphinx-build -M $@\n",
  "examples/blog/package.json": JSON.stringify({ scripts: { dev: "node ." } }),
  "src/send-mail.ts":
    "import { sendMail } from 'mailer';\nexport const ready = true;\n// Mails twice,\n// to be sure.\nexport function notify() {}\n",
  "scripts/seed.sh": "pnpm playwright install\n",
  "src/url.ts": [
    "const MAX_LENGTH = 2048;",
    "",
    "export function parse(text: string) {",
    "  const trimmed = text.trim();",
    "  if (trimmed.length > MAX_LENGTH) throw new Error('too long');",
    "  return trimmed.split('/');",
    "}",
    "",
    "export function joinParts(parts: string[]) {",
    "  return parts.join('/');",
    "}",
    "",
  ].join("\n"),
  "src/io/streams.ts": [
    "export class Reader {",
    "  close() {",
    "    return 'reader';",
    "  }",
    "}",
    "export class Writer {",
    "  close() {",
    "    return 'shop.config.json';",
    "  }",
    "}",
    "export const options = { dry_run: false, type: 'application/json' };",
    "",
  ].join("\n"),
  "src/pages/[id] view.tsx": "export function Product() {}\n",
};

/** A run on the shop whose model gives `answer` to the repair request, which it records. */
export async function openShop() {
  const codebase = await createRepository(SHOP).codebase();

  function runWith({ answer = undefined, config = {} } = {}) {
    const requests = [];
    const complete = async (request) => {
      requests.push(request);
      return typeof answer === "function" ? answer(request) : answer;
    };
    const model = answer === undefined ? undefined : { name: "scripted", complete };
    const run = {
      codebase,
      model,
      webUrl: WEB_URL,
      config: repositoryConfigSchema.parse(config),
      signal: new AbortController().signal,
    };
    return { scope: { run, path: "docs/WIKI.md" }, requests };
  }

  async function verify(markdown: string, { answer = undefined, config = {}, ...extra } = {}) {
    const { scope, requests } = runWith({ answer, config });
    const { texts, evidence } = await verifyTexts([markdown], { ...scope, ...extra });
    return { text: texts[0], ...evidence, requests };
  }

  return { runWith, verify };
}
