export interface SetupPage {
  /** GitHub's form for a new App. */
  action: string;
  manifest: { hook_attributes: { url: string }; default_permissions: Record<string, string> };
  publicUrl: string;
  organisation: string;
  key: string;
}

const STYLE = `body { font: 16px/1.5 system-ui, sans-serif; max-width: 40rem; margin: 3rem auto; padding: 0 1rem }
  label, input { display: block; width: 100%; box-sizing: border-box } input { margin-bottom: 1rem }
  input, button { font: inherit; padding: .4rem .8rem } .warning { border-left: 4px solid #bf8700; padding-left: 1rem }`;

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[?::1\]?)$/i.test(host);
}

export function renderSetupPage({ action, manifest, publicUrl, organisation, key }: SetupPage): string {
  const webhookUrl = manifest.hook_attributes.url;
  const permissions = Object.entries(manifest.default_permissions).map(([name, level]) => `${name} (${level})`);
  const warning = isLoopback(new URL(webhookUrl).hostname)
    ? `<p class="warning">GitHub cannot reach that address. Give this server's public address below, or set
       <code>WEBHOOK_PROXY_URL</code> to a smee.io channel and start again.</p>`
    : "";
  return layout(`
    <h1>Register Wikiwright</h1>
    <p>This creates a private GitHub App, owned by ${organisation ? html(organisation) : "your own account"},
      with these permissions: ${html(permissions.join(", "))}.</p>
    <p>Its webhooks will go to <code>${html(webhookUrl)}</code>.</p>
    ${warning}
    <form action="${html(action)}" method="post">
      <input type="hidden" name="manifest" value="${html(JSON.stringify(manifest))}">
      <button>Register on GitHub</button>
    </form>
    <h2>Another address or owner</h2>
    <form method="get">
      <input type="hidden" name="key" value="${html(key)}">
      <label>Public address <input type="url" name="url" value="${html(publicUrl)}" required></label>
      <label>Organisation, if any <input name="org" value="${html(organisation)}"></label>
      <button>Apply</button>
    </form>`);
}

export function renderNotice(text: string): string {
  return layout(`<h1>Register Wikiwright</h1><p>${html(text)}</p>`);
}

function layout(body: string): string {
  return `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
    <meta name="referrer" content="no-referrer"><title>Wikiwright</title><style>${STYLE}</style>${body}</html>`;
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

function html(text: string): string {
  return text.replace(/[&<>"]/g, (character) => ENTITIES[character] ?? character);
}
