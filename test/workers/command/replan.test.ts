import { expect, it } from "vitest";
import { BRANCH } from "../../../src/github/branch.ts";
import { claude, setUp, withMergedWiki } from "../repository/harness.ts";

const topic = (title: string, ...paths: string[]) => ({
  title,
  purpose: `All about ${title}.`,
  weight: 2,
  sections: ["Basics", "Settings"],
  paths,
});

const workspace = (name: string) => ({
  [`packages/${name}/package.json`]: JSON.stringify({ name, main: "index.js" }),
  [`packages/${name}/index.js`]: `export function ${name}Start(port) {\n  return port;\n}\n`,
});

function draftFor({ prompt }) {
  const path = [...prompt.matchAll(/<file path="([^"]+)"/g)].at(-1)[1];
  const sections = prompt.match(/^## .*/gm).map((heading) => `${heading}\n\nThis begins [at the top](${path}#L1).`);
  return ["# Page", "It does one job.", ...sections].join("\n\n");
}

it("replan proposes a deep wiki's new pages, and removes the old", async () => {
  const kept = topic("Counting", "src", "package.json");
  let pages = [kept, topic("Serving", "packages/api"), topic("Mail", "packages/mail")];
  const answering = claude.answer((request) =>
    request.system.startsWith("You plan") ? JSON.stringify({ pages }) : draftFor(request),
  );
  const files = { ".github/wiki.yml": "depth: deep\n", ...workspace("api"), ...workspace("mail") };
  const app = await withMergedWiki({ files });
  expect(app.repository.read("docs/wiki/mail.md")).toContain("## Basics");

  pages = [kept, topic("Serving", "packages/api"), topic("Sending", "packages/mail")];
  await app.say("/wiki replan");
  expect(await app.run()).toMatchObject({ outcome: "published" });
  answering.remove();
  expect(app.repository.read("docs/wiki/sending.md", BRANCH)).toContain("## Basics");
  expect(app.repository.read("docs/wiki/mail.md", BRANCH)).toBeUndefined();
  expect(app.repository.openPulls[0].body).toMatch(/^\| `docs\/wiki\/mail\.md`.*no longer has a page/m);
  expect(app.replies()).toMatchObject([{ body: expect.stringMatching(/^Opened/) }]);
});

it("replan says how to get a deep wiki when there is none, and pays nothing", async () => {
  const app = setUp();
  await app.say("/wiki replan");
  expect(await app.run()).toMatchObject({ outcome: "failed", modelCalls: 0 });
  expect(app.replies()).toMatchObject([{ body: expect.stringContaining("Set depth: deep") }]);
});
