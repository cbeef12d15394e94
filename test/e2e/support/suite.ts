import { afterAll, expect, vi } from "vitest";
import type { Settings } from "../../sandbox/app.ts";
import { World } from "./world.ts";

/** One server for a whole test file, which at its end must have done nothing that it never may. */
export async function sharedWorld(settings?: Settings): Promise<World> {
  // Longer than any one wait, which on failing says far more than a timeout does.
  vi.setConfig({ testTimeout: 600_000, hookTimeout: 600_000 });
  const world = await World.start(settings);
  afterAll(async () => {
    try {
      await world.idle();
      expect(world.problems()).toEqual([]);
    } finally {
      await world.close();
    }
  });
  return world;
}
