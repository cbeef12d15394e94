import { describe, expect, it } from "vitest";
import { world } from "./world.ts";

const { github } = world;

describe("tokens", () => {
  it("are narrowed to one repository, unless they can only list", async () => {
    await world.proposed();
    const powerful = github.tokens.issued.filter(({ permissions }) => Object.keys(permissions).join() !== "metadata");
    expect(new Set(powerful.map(({ repositories }) => repositories?.length))).toEqual(new Set([1]));
  });
});
