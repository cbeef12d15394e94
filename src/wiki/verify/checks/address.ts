import { slug } from "github-slugger";
import { decodeUrl } from "../../document/link-target.ts";
import { broken, type ReferenceVerdict, VALID, type VerifyContext } from "../context.ts";

const LOCAL = /^https?:\/\/(localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1\])(:[\w${}]+)?([/?#]|$)/i;
/** A host that the reader is to fill in. */
const PLACEHOLDER_HOST = /^https?:\/*([$[{]|$)/;
const OWN_PAGE = /^(\.git|\/(issues|pulls|releases|actions|discussions))?\/?$/;

/** We never fetch a URL. One that the repository itself gives is as trustworthy as the repository. */
export async function checkUrl(url: string, { webUrl, occurs }: VerifyContext): Promise<ReferenceVerdict> {
  const isOwn = webUrl !== undefined && url.startsWith(webUrl) && OWN_PAGE.test(url.slice(webUrl.length));
  if (isOwn || LOCAL.test(url) || PLACEHOLDER_HOST.test(url)) return VALID;
  const trimmed = url.replace(/#.*/, "").replace(/(\.git|\/)$/, "");
  // Go modules are named without a scheme. A bare host is not enough: `setup.py` and `index.md` are also domains.
  const schemeless = trimmed.replace(/^https?:\/\/(?=[^/]+\/.)/, "");
  const isGiven = await occurs(url, decodeUrl(url), trimmed, schemeless);
  return isGiven ? VALID : broken(`the address ${url} does not occur in the repository`);
}

export function checkAnchor(anchor: string, anchors: readonly string[], page = ""): ReferenceVerdict {
  const wanted = anchor.replace(/^user-content-/, "");
  if (anchors.includes(wanted) || wanted === "top") return VALID;
  const letters = (text: string): string => slug(text).replace(/[-_]/g, "");
  const meant = anchors.find((candidate) => letters(candidate) === letters(wanted));
  const url = meant === undefined ? page || undefined : `${page}#${meant}`;
  return { kind: "fixable", reason: `no heading has the anchor #${anchor}`, url };
}
