import { recordGitCalls } from "../../support/git-calls.ts";
import { sharedWorld } from "../support/suite.ts";

export const gitCalls = recordGitCalls();
export const world = await sharedWorld({ PATH: gitCalls.path, WIKI_INSTALL_LIMIT: "2" });
