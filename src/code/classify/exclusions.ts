import { forEachPaced } from "../pace.ts";
import { extensionOf, fileNameOf, folderOf, foldersAbove } from "../paths.ts";
import { commonLanguageOf } from "./languages.ts";
import { isManifestName } from "./roles.ts";

/** Larger files are neither fetched nor read. */
export const MAX_BLOB_BYTES = 1024 * 1024;

const CREDENTIALS =
  /(^|\/)(\.env(rc|[.-].*)?|[^/]*\.env|[._]netrc|\.npmrc|\.yarnrc\.yml|\.pypirc|\.pgpass|\.my\.cnf|\.htpasswd|\.git-credentials|\.dockercfg|\.s3cfg|\.vault-token|id_(rsa|dsa|ecdsa|ed25519)|kubeconfig|wp-config\.php|\.?(credentials?|secrets?)(\.[\w-]+)?\.(json|ya?ml|toml|ini|xml|txt|properties)|credentials|(client_secret|service[-_]?account)[^/]*\.json|\.docker\/config\.json|\.kube\/config|\.(ssh|aws|gnupg)\/.*)$|\.(pem|key|p8|p12|pfx|jks|keystore|ppk|kdbx|tfvars(\.json)?|tfstate(\.backup)?)$/i;
const SETTINGS_TEMPLATE = /\.env.*\.(example|sample|template|dist)$/i;
const BINARY = new Set(
  `png jpg jpeg gif webp avif ico icns bmp tif tiff psd svg pdf doc docx xls xlsx ppt pptx zip gz tgz bz2 xz zst 7z rar tar
   jar war class pyc o a so dylib dll exe lib bin wasm woff woff2 ttf otf eot mp3 mp4 m4a mov avi webm ogg wav flac
   sqlite sqlite3 db parquet pkl npy npz onnx pt h5 mo node whl gem nupkg der`.split(/\s+/),
);
const LOCK_FILE =
  /\.lockb?$|\.lockfile$|[.-]lock\.(json|ya?ml|hcl)$|^(go(\.work)?\.sum|npm-shrinkwrap\.json|Package\.resolved)$/;
const MINIFIED = /[.-]min\.(m?js|css)$|\.bundle\.js$|\.(m?js|css|ts)\.map$/;
const GENERATED =
  /\.pb(\.gw)?\.(go|cc|h|swift)$|_pb2(_grpc)?\.pyi?$|_pb\.(js|d\.ts|rb)$|[._](generated|gen)\.\w+$|(^|\/)zz_generated|\.(g|freezed)\.(dart|cs)$|\.[Dd]esigner\.cs$|\.snap$|(^|\/)(__generated__|generated)\//;
const VENDORED =
  /(^|\/)(node_modules|bower_components|_?vendor(ed)?|third[-_]?party|3rd[-_]?party|Pods|Carthage|site-packages|\.?venv|\.yarn)\/|^(deps|extern|external)\//i;
const TOOL_OUTPUT =
  /(^|\/)(\.(next|nuxt|svelte-kit|cache|gradle|terraform|idea|tox|turbo|ipynb_checkpoints)|__pycache__|[^/]+\.egg-info)\//;
const MAYBE_OUTPUT = /(^|\/)(_?build|target|dist|out|obj|coverage)$/;
const SOURCE_ROOT = /(^|\/)(src|lib|app|pkg|internal|cmd)(\/|$)|^(packages|crates|apps)$/;

export function holdsCredentials(path: string): boolean {
  const isCode = commonLanguageOf(path)?.isProgramming && !path.endsWith("wp-config.php") && !/\.env\b.*sh$/.test(path);
  return CREDENTIALS.test(path) && !SETTINGS_TEMPLATE.test(path) && !isCode;
}

export function isBinaryName(path: string): boolean {
  return BINARY.has(extensionOf(path));
}

/** Compilers emit JavaScript and declarations; people write the rest. */
function isHandWritten(path: string): boolean {
  return commonLanguageOf(path)?.isProgramming === true && !/\.([cm]?js|d\.[cm]?ts)$/.test(path);
}

/** Tells build output from a real package that happens to be called `build` or `target`. */
export async function createOutputTest(tree: readonly { path: string }[]): Promise<(path: string) => boolean> {
  const packageFolders = new Set<string>();
  const handWrittenFolders = new Set<string>();
  await forEachPaced(tree, ({ path }) => {
    if (isManifestName(fileNameOf(path))) packageFolders.add(folderOf(path));
    if (!isHandWritten(path)) return;
    handWrittenFolders.add(folderOf(path));
    if (path.includes("/src/")) handWrittenFolders.add(path.slice(0, path.indexOf("/src/")));
  });

  const isOutput = (folder: string): boolean => {
    if (!MAYBE_OUTPUT.test(folder) || handWrittenFolders.has(folder)) return false;
    const parent = folderOf(folder);
    return packageFolders.has(parent) || !SOURCE_ROOT.test(parent);
  };
  return (path) => TOOL_OUTPUT.test(path) || foldersAbove(path).some(isOutput);
}

export function isVendoredName(path: string): boolean {
  return VENDORED.test(path.replace(/\/(java|kotlin)\/.*/, "/"));
}

export function generatedNameReason(path: string): string | undefined {
  if (LOCK_FILE.test(fileNameOf(path))) return "lock file";
  if (MINIFIED.test(path)) return "minified";
  return GENERATED.test(path) ? "generated" : undefined;
}
