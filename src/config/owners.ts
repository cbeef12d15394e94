import type { Environment } from "./environment.ts";

/** With a list set, an owner we cannot name is not on it. */
export function isAllowedOwner(environment: Environment, login: string | undefined): boolean {
  const allowed = environment.WIKI_ALLOWED_OWNERS;
  return allowed === undefined || (login !== undefined && allowed.includes(login.toLowerCase()));
}
