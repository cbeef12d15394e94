import { describe, expect, it } from "vitest";
import { parseSourceLocator, webUrlOf } from "../../src/code/git/locator.ts";

const GITHUB = "https://github.com";

describe("parseSourceLocator", () => {
  it.each([
    ["acme/shop.js", undefined],
    ["acme/shop.js.git", undefined],
    ["github.com/acme/shop.js/", undefined],
    ["https://www.github.com/acme/shop.js.git/", undefined],
    ["https://github.com/acme/shop.js?tab=readme#top", undefined],
    ["acme/shop.js/tree/v1", "v1"],
    ["https://github.com/acme/shop.js/tree/fix/a%23b/", "fix/a#b"],
  ])("reads %s", (text, ref) => {
    const webUrl = `${GITHUB}/acme/shop.js`;
    expect(parseSourceLocator(text, GITHUB)).toEqual({
      kind: "remote",
      cloneUrl: `${webUrl}.git`,
      webUrl,
      name: "acme/shop.js",
      ref,
    });
  });

  it.each([
    ["git@github.com:acme/shop.git", "ssh://git@github.com/acme/shop.git", `${GITHUB}/acme/shop`],
    ["ssh://git@github.com/acme/shop", "ssh://git@github.com/acme/shop", `${GITHUB}/acme/shop`],
    ["https://git.example.com/group/acme/shop.git", "https://git.example.com/group/acme/shop.git", undefined],
    ["me@git.example.com:acme/shop.git", "me@git.example.com:acme/shop.git", undefined],
  ])("keeps the transport of %s", (text, cloneUrl, webUrl) => {
    expect(parseSourceLocator(text, GITHUB)).toMatchObject({ cloneUrl, webUrl, name: "acme/shop" });
  });

  it("puts owner/repo on the configured GitHub", () => {
    expect(parseSourceLocator("acme/shop", "https://ghe.example.com")).toMatchObject({
      cloneUrl: "https://ghe.example.com/acme/shop.git",
    });
  });

  it.each([".", "src/code", "./no/such", "../shop", "/no/such", "ext::sh -c x", "-oProxyCommand=x:y"])(
    "takes %s for a path",
    (path) => {
      expect(parseSourceLocator(path, GITHUB)).toEqual({ kind: "local", path });
    },
  );

  it("refuses an address without a repository", () => {
    expect(() => parseSourceLocator("https://github.com/acme", GITHUB)).toThrow(
      expect.objectContaining({ code: "source" }),
    );
  });
});

describe("webUrlOf", () => {
  it.each([
    ["https://me:word@github.com/acme/shop.git", `${GITHUB}/acme/shop`],
    ["git@ghe.example.com:acme/shop.git", "https://ghe.example.com/acme/shop"],
    ["https://github.com.example.com/acme/shop", undefined],
    ["/srv/git/shop.git", undefined],
  ])("maps %s", (remoteUrl, expected) => {
    expect(webUrlOf(remoteUrl, "https://ghe.example.com")).toBe(expected);
  });
});
