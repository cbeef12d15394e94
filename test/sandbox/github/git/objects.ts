import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";
import { runGit } from "./command.ts";

export type ObjectFormat = "sha1" | "sha256";
type ObjectType = "blob" | "tree" | "commit";

export interface Identity {
  name: string;
  email: string;
  date: string;
}

export interface Commit {
  sha: string;
  tree: string;
  parents: string[];
  author: Identity;
  committer: Identity;
  message: string;
}

export interface Entry {
  mode: string;
  sha: string;
}

export const TREE_MODE = "40000";

/** Names are kept one character per byte, so that any name survives and sorts as git sorts it. */
const asBytes = (name: string): string => Buffer.from(name).toString("latin1");

export function writeAtomically(path: string, content: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.lock`, content);
  renameSync(`${path}.lock`, path);
}

/** Loose git objects, written without a process per object so that hundreds of repositories stay cheap. */
export class ObjectStore {
  readonly dir: string;
  readonly format: ObjectFormat;

  constructor(dir: string, format: ObjectFormat) {
    this.dir = dir;
    this.format = format;
  }

  write(type: ObjectType, content: string | Uint8Array): string {
    const object = Buffer.concat([Buffer.from(`${type} ${Buffer.byteLength(content)}\0`), Buffer.from(content)]);
    const sha = createHash(this.format).update(object).digest("hex");
    if (!existsSync(this.#pathOf(sha))) writeAtomically(this.#pathOf(sha), deflateSync(object));
    return sha;
  }

  /** Undefined unless `sha` is the full id of an object of that type. */
  read(type: ObjectType, sha: string): Buffer | undefined {
    if (!/^[0-9a-f]{40}([0-9a-f]{24})?$/.test(sha)) return undefined;
    if (!existsSync(this.#pathOf(sha))) {
      const isRightType = runGit(this.dir, ["cat-file", "-t", sha]).stdout.toString().trim() === type;
      return isRightType ? runGit(this.dir, ["cat-file", type, sha]).stdout : undefined;
    }
    const object = inflateSync(readFileSync(this.#pathOf(sha)));
    return object.toString("latin1", 0, type.length) === type ? object.subarray(object.indexOf(0) + 1) : undefined;
  }

  writeCommit({ tree, parents, author, committer, message }: Omit<Commit, "sha">): string {
    const signature = ({ name, email, date }: Identity): string =>
      `${name} <${email}> ${Math.floor(Date.parse(date) / 1000)} +0000`;
    const headers = [
      `tree ${tree}`,
      ...parents.map((parent) => `parent ${parent}`),
      `author ${signature(author)}`,
      `committer ${signature(committer)}`,
    ];
    return this.write("commit", `${headers.join("\n")}\n\n${message}`);
  }

  readCommit(sha: string): Commit | undefined {
    const [header, ...paragraphs] = this.read("commit", sha)?.toString().split("\n\n") ?? [];
    if (!header) return undefined;
    const values = (key: string): string[] =>
      header.split("\n").flatMap((line) => (line.startsWith(`${key} `) ? [line.slice(key.length + 1)] : []));
    const identity = (key: string): Identity => {
      const [, name = "", email = "", seconds = 0] = /^(.*) <(.*)> (\d+)/.exec(values(key)[0] ?? "") ?? [];
      return { name, email, date: new Date(Number(seconds) * 1000).toISOString() };
    };
    return {
      sha,
      tree: values("tree").join(),
      parents: values("parent"),
      author: identity("author"),
      committer: identity("committer"),
      message: paragraphs.join("\n\n").trimEnd(),
    };
  }

  find(tree: string, path: string): Entry | undefined {
    let entry: Entry | undefined = { mode: TREE_MODE, sha: tree };
    for (const name of path.split("/")) {
      entry = entry?.mode === TREE_MODE ? this.#readTree(entry.sha).get(asBytes(name)) : undefined;
    }
    return entry;
  }

  /** A copy of `tree` with these paths set, or removed where null. */
  editTree(tree: string | undefined, changes: [path: string, entry: Entry | null][]): string {
    const entries = this.#readTree(tree);
    const nested = new Map<string, typeof changes>();
    for (const [path, entry] of changes) {
      const [name = "", ...rest] = path.split("/");
      const key = asBytes(name);
      if (rest.length > 0) nested.set(key, [...(nested.get(key) ?? []), [rest.join("/"), entry]]);
      else if (entry) entries.set(key, entry);
      else entries.delete(key);
    }
    for (const [key, inner] of nested) {
      const old = entries.get(key);
      const sha = this.editTree(old?.mode === TREE_MODE ? old.sha : undefined, inner);
      if (this.#readTree(sha).size > 0) entries.set(key, { mode: TREE_MODE, sha });
      else entries.delete(key);
    }
    return this.#writeTree(entries);
  }

  list(tree: string): (Entry & { path: string })[] {
    return [...this.#readTree(tree)].map(([name, entry]) => ({
      path: Buffer.from(name, "latin1").toString(),
      ...entry,
    }));
  }

  #readTree(sha: string | undefined): Map<string, Entry> {
    const bytes = (sha && this.read("tree", sha)) || Buffer.alloc(0);
    const entries = new Map<string, Entry>();
    for (let start = 0; start < bytes.length; ) {
      const space = bytes.indexOf(" ", start);
      const nameEnd = bytes.indexOf(0, space);
      const end = nameEnd + 1 + (this.format === "sha1" ? 20 : 32);
      const entry = { mode: bytes.toString("latin1", start, space), sha: bytes.toString("hex", nameEnd + 1, end) };
      entries.set(bytes.toString("latin1", space + 1, nameEnd), entry);
      start = end;
    }
    return entries;
  }

  #writeTree(entries: Map<string, Entry>): string {
    const sortKey = ([name, { mode }]: [string, Entry]): string => (mode === TREE_MODE ? `${name}/` : name);
    const sorted = [...entries].sort((left, right) => (sortKey(left) < sortKey(right) ? -1 : 1));
    const parts = sorted.flatMap(([name, { mode, sha }]) => [
      Buffer.from(`${mode} ${name}\0`, "latin1"),
      Buffer.from(sha, "hex"),
    ]);
    return this.write("tree", Buffer.concat(parts));
  }

  #pathOf(sha: string): string {
    return join(this.dir, "objects", sha.slice(0, 2), sha.slice(2));
  }
}
