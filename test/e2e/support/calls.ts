import type { GitHubRequest } from "../../sandbox/github/front-door.ts";
import type { World } from "./world.ts";

/** Making a check run and completing it both count, and so do a reply's first and last versions. */
function isProgress({ route, body }: GitHubRequest): boolean {
  const isWorking = body.status === "in_progress" || String(body.body).endsWith(" working -->");
  return route.startsWith("PATCH") && isWorking;
}

/** Every REST call that an action leads to, those for tokens included. Nothing else may be using the server. */
export async function restCallsOf(world: World, action: () => unknown): Promise<{ calls: string[]; progress: number }> {
  await world.idle();
  const before = world.github.requests.length;
  await action();
  await world.idle();
  const requests = world.github.requests.slice(before).filter(({ route }) => route !== "git");
  const calls = requests.filter((request) => !isProgress(request)).map(({ route }) => route);
  return { calls, progress: requests.length - calls.length };
}
