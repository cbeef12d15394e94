import { createHash } from "node:crypto";
import type { Identity } from "../git/objects.ts";
import type { Hub } from "../hub.ts";
import type { Installation } from "../installation.ts";
import { timestamp } from "../records.ts";

export const LONG_AGO = "2024-01-01T00:00:00Z";

/** The many `<name>_url` fields that GitHub's objects carry. */
export function links(base: string, names: string): Record<string, string> {
  return Object.fromEntries(names.split(/\s+/).map((name) => [`${name}_url`, `${base}/${name}`]));
}

function userId(login: string): number {
  return createHash("sha1").update(login).digest().readUIntBE(0, 3);
}

export function identityOf(hub: Hub, login: string): Identity {
  const email = login === hub.bot ? `${userId(login)}+${login}@users.noreply.github.com` : `${login}@example.com`;
  return { name: login, email, date: timestamp() };
}

export function userShape(hub: Hub, login: string): object {
  const url = `${hub.url}/users/${encodeURIComponent(login)}`;
  return {
    ...links(url, "avatar events followers following gists organizations received_events repos starred subscriptions"),
    login,
    id: userId(login),
    node_id: `U_${userId(login)}`,
    type: login.endsWith("[bot]") ? "Bot" : "User",
    url,
    html_url: `${hub.url}/${encodeURIComponent(login)}`,
    gravatar_id: "",
    site_admin: false,
  };
}

export function appShape(hub: Hub): object {
  const url = `${hub.url}/apps/${hub.app.slug}`;
  return {
    ...hub.app,
    node_id: `A_${hub.app.id}`,
    name: hub.app.slug,
    description: null,
    owner: userShape(hub, "acme"),
    external_url: url,
    html_url: url,
    created_at: LONG_AGO,
    updated_at: LONG_AGO,
    installations_count: hub.installations.size,
  };
}

export function installationShape({ hub, id, account, permissions, isSuspended }: Installation): object {
  // The description wants an account to be a user and an enterprise at once.
  const asEnterprise = { name: account, slug: account, created_at: LONG_AGO, updated_at: LONG_AGO };
  return {
    ...links(`${hub.url}/app/installations/${id}`, "access_tokens html repositories"),
    id,
    app_id: hub.app.id,
    app_slug: hub.app.slug,
    account: { ...userShape(hub, account), type: "Organization", ...asEnterprise },
    target_id: userId(account),
    target_type: "Organization",
    repository_selection: "selected",
    single_file_name: null,
    permissions,
    events: hub.app.events,
    created_at: LONG_AGO,
    updated_at: LONG_AGO,
    suspended_by: isSuspended ? userShape(hub, account) : null,
    suspended_at: isSuspended ? timestamp() : null,
  };
}
