import { builtinModules } from "node:module";

/** What any programmer knows, and a wiki may name although the repository never does. */
const STANDARD = wordSet(`
  true false null nil None True False undefined NaN void self this super new async await yield import export require
  return throw raise try catch finally except with defer panic recover unsafe static const let var def class struct enum
  interface trait impl mut pub public private protected internal final abstract if else for while switch match select
  string number boolean bool object any unknown never int float double char byte rune long str bytes dict list tuple set
  error chan map func fn usize isize u8 u16 u32 u64 i32 i64 f32 f64 int64 uint64 float64 size_t NULL eval typeof instanceof

  Array ArrayBuffer AbortController AbortSignal BigInt Boolean Buffer Date Error EventEmitter EventTarget FormData Function
  Headers Intl JSON Map Math Number Object Promise Proxy RangeError ReadableStream Reflect RegExp Request Response Set
  String Symbol SyntaxError TypeError URL URLSearchParams Uint8Array WeakMap WeakSet WebSocket Worker Record Partial
  console document fetch globalThis localStorage process setTimeout setInterval structuredClone window __dirname
  Exception AttributeError ImportError IndexError KeyError NotImplementedError OSError RuntimeError StopIteration ValueError
  asyncio sys typing __init__ __main__ __call__ __all__ Arc Box Cell Clone Copy Debug Default Display Drop Err HashMap
  Iterator Mutex Ok Option Rc RefCell Result RwLock Send Some Sync Vec std fmt io sync ArrayList List Optional Thread
  IllegalArgumentException IllegalStateException IOException NullPointerException RuntimeException Task IDisposable
  ArgumentError Hash NoMethodError Proc StandardError malloc free printf stdin stdout stderr

  GET HEAD POST PUT PATCH DELETE OPTIONS PATH HOME SIGINT SIGTERM SIGKILL SIGHUP main master localhost
  apt bash brew bun bundle cargo cmake composer corepack curl deno docker docker-compose dotnet gcc clang gem git go gofmt
  gradle java just kubectl make mvn node npm npx nvm php pip pipx pnpm poetry python python3 rake ruby rustc rustup sh tsc
  uv venv wget yarn build dist target out coverage node_modules __pycache__

  DevOps GitHub GitLab GraphQL JavaScript MongoDB MySQL OAuth OpenAPI PostgreSQL PowerShell PyPI RubyGems SQLite
  TypeScript WebAssembly WebSockets gRPC iOS macOS Node.js Next.js Vue.js crates.io`);

export function isStandardName(name: string): boolean {
  return STANDARD.has(name) || builtinModules.includes(name.replace(/^node:/, ""));
}

export function wordSet(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}
