import { expect, it } from "vitest";
import { runCampaign } from "../bench/chaos/campaign.ts";
import { plansFor } from "../bench/chaos/plan.ts";

it("converges in a short run of the chaos benchmark", { timeout: 600_000 }, async () => {
  const { verdicts, kills, problems } = await runCampaign(plansFor(0, 4));
  expect(verdicts.filter(({ failures }) => failures.length > 0)).toEqual([]);
  expect(problems).toEqual([]);
  expect(kills).toBeGreaterThan(0);
});
