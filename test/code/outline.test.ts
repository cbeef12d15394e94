import { beforeAll, describe, expect, it } from "vitest";
import type { Codebase } from "../../src/code/codebase.ts";
import { findDefinitions } from "../../src/code/definitions.ts";
import { guessBodies } from "../../src/code/parse/outline/bodies.ts";
import { typescript } from "../../src/code/parse/outline/languages/javascript.ts";
import { createRepository } from "../support/repository.ts";

// Each expected row is `Parent.name kind first-last`, with a `-` in front when it is not public.
const CASES: Record<string, [source: string, expected: string[]]> = {
  "a.ts": [
    `export abstract class Store<T> {
  get(key: string): T {
    function inner() {}
  }
  private evict() {}
}
export interface Options { size: number }
const helper = async (a: number) => a;
export const LIMIT = 3;
export { later };
function later() {}
export type Id = string;`,
    [
      "Store class 1-6",
      "Store.get method 2-4",
      "-Store.evict method 5-5",
      "Options interface 7-7",
      "-helper function 8-8",
      "LIMIT variable 9-9",
      "later function 11-11",
      "Id type 12-12",
    ],
  ],
  // Each of these blocks looks like a function's body, and leaving it out would lose something.
  "look-alikes.ts": [
    `setUp(() => {
  function inCallback() {}
});
function early() {
  return 1; }
  function late() {
}
function quoting() {
  return \`
}
function quoted() {
\`;
}
function last() {}`,
    [
      "-inCallback function 2-2",
      "-early function 4-5",
      "-late function 6-7",
      "-quoting function 8-13",
      "-last function 14-14",
    ],
  ],
  "a.tsx": ["export default function App() {\n  return <p>it's</p>;\n}", ["App function 1-3"]],
  "a.js": [
    `const fs = require("fs");
function Reply() {}
Reply.prototype.send = function (body) {
};
(function () {
  function wrapped() {}
})();
module.exports = Reply;`,
    ["Reply function 2-2", "Reply.send method 3-4", "-wrapped function 6-6"],
  ],
  "a.vue": [
    '<template><p>😀</p></template>\n<script lang="ts">\nexport function open() {}\n</script>',
    ["open function 3-3"],
  ],
  "a.py": [
    `LIMIT = 3
class App(Base):
    @property
    def name(self):
        return 1
    def _hidden(self): pass
    def __call__(self): pass
async def main():
    pass`,
    [
      "LIMIT constant 1-1",
      "App class 2-7",
      "App.name method 3-5",
      "-App._hidden method 6-6",
      "App.__call__ method 7-7",
      "main function 8-9",
    ],
  ],
  "a.go": [
    `package a
type Engine[T any] struct {
	size int
}
func (e *Engine[T]) Run() error { return nil }
func helper() {}
const (
	A = 1
	b = 2
)`,
    ["Engine struct 2-4", "Engine.Run method 5-5", "-helper function 6-6", "A constant 8-8", "-b constant 9-9"],
  ],
  "a.rs": [
    `pub struct Walk<'a> { root: &'a str }
impl<'a> Walk<'a> {
    pub fn new() -> Self { todo!() }
    fn step(&self) {}
}
pub trait Sink { fn matched(&self); }
#[cfg(test)]
mod tests { fn works() {} }`,
    ["Walk struct 1-1", "Walk.new method 3-3", "-Walk.step method 4-4", "Sink trait 6-6", "Sink.matched method 6-6"],
  ],
  "A.java": [
    `package p;
public class A {
  public static final int LIMIT = 3;
  @Override
  public String toString() { return ""; }
  private void hide() {}
  public interface Hook { void run(); }
}`,
    [
      "A class 2-8",
      "A.LIMIT constant 3-3",
      "A.toString method 4-5",
      "-A.hide method 6-6",
      "A.Hook interface 7-7",
      "Hook.run method 7-7",
    ],
  ],
  "a.c": [
    `#define LIMIT 3
typedef struct { int a; } pair;
static char *name(int id) {
  return 0;
}
#ifdef X
LIB_API int run(void);
#endif`,
    ["LIMIT constant 1-1", "pair type 2-2", "-name function 3-5", "run function 7-7"],
  ],
  "a.cc": [
    `namespace db {
class Table {
  void Hide();
 public:
  const Row& Get(int key) const;
};
template <typename T>
void Table::Put(T value) {}
}`,
    ["Table class 2-6", "-Table.Hide method 3-3", "Table.Get method 5-5", "Table.Put method 7-8"],
  ],
  "A.cs": [
    `namespace P;
public class Log {
  public int Level { get; set; }
  public void Write(string text) { }
  void Hide() { }
}`,
    ["Log class 2-6", "Log.Level property 3-3", "Log.Write method 4-4", "-Log.Hide method 5-5"],
  ],
  "a.rb": [
    `module Shop
  class Cart < Base
    def add(item)
    end
    def self.build; end
    private
    def hide; end
  end
end`,
    ["Shop module 1-9", "Shop.Cart class 2-8", "Cart.add method 3-4", "Cart.build method 5-5", "-Cart.hide method 7-7"],
  ],
  "a.php": [
    `<?php
class Client {
  public function send($request) {}
  private function hide() {}
}
function helper() {}`,
    ["Client class 2-5", "Client.send method 3-3", "-Client.hide method 4-4", "helper function 6-6"],
  ],
  "a.swift": [
    `public struct Session {
  public init() {}
  private func hide() {}
}
extension Session {
  public func request(_ url: String) -> Int { return 1 }
}
protocol Hook { func run() }`,
    [
      "Session struct 1-4",
      "Session.init method 2-2",
      "-Session.hide method 3-3",
      "Session.request method 6-6",
      "Hook interface 8-8",
      "Hook.run method 8-8",
    ],
  ],
  "a.kt": [
    "data class User(val id: Int) {\n  fun greet(): String {\n    return x\n  }\n  private fun hide() = 1\n}",
    ["User class 1-6", "User.greet function 2-4", "-User.hide function 5-5"],
  ],
  "a.ex": [
    "defmodule Shop.Cart do\n  def add(item) do\n    item\n  end\n  defp hide, do: 1\nend",
    ["Shop.Cart module 1-6", "Shop.Cart.add function 2-4", "-Shop.Cart.hide function 5-5"],
  ],
  "a.sh": ["deploy() {\n  echo hi\n}\ndeploy", ["deploy function 1-3"]],
  "a.sql": ['CREATE TABLE IF NOT EXISTS "users" (\n  id int\n);', ["users table 1-3"]],
  "a.tf": ['resource "aws_s3_bucket" "logs" {\n  acl = "private"\n}', ["aws_s3_bucket.logs resource 1-3"]],
};

const DOCUMENTED = {
  "doc.ts":
    '/* Copyright 2020 */\n// Routes requests.\n\nimport "./a.ts";\n/**\n * Finds a route.\n */\nexport function find(\n  path: string, // the path\n  strict = false,\n): Route {}\n',
  "doc.py":
    '"""Routes requests."""\nimport a\n\n\ndef find(path: str, strict=False) -> Route:\n    """Finds a route."""\n',
  "doc.rs": "//! Routes requests.\n\nuse a;\n/// Finds a route.\n#[inline]\npub fn find(path: &str) -> Route {}\n",
};

const NESTED = {
  "nested.ts":
    "export function plugin() {\n  const size = 1;\n  const tsArrow = () => {\n  };\n  return { tsMethod() {} };\n}\n",
  "nested.py": "def outer():\n    def py_inner():\n        pass\n",
  "nested.go": "package a\nfunc Outer() {\n\tgoClosure := func() {\n\t}\n}\n",
  "nested.kt": "fun outer() {\n  fun ktInner() {\n  }\n}\n",
};

const notebook = {
  cells: [
    { cell_type: "markdown", source: ["Fits a line\n"] },
    { cell_type: "code", outputs: [{ text: ["OUTPUT".repeat(500)] }], source: ["def fit(x):\n", "    return x"] },
  ],
};

let codebase: Codebase;
beforeAll(async () => {
  const sources = Object.fromEntries(Object.entries(CASES).map(([path, [source]]) => [path, `${source}\n`]));
  const others = {
    "broken.ts": "export function ok() {}\nclass {{{ ((",
    "endless.ts": `export function ok() {}\n${"x\n".repeat(20_000)}${"=/[".repeat(20_000)}`,
    "a.ipynb": JSON.stringify(notebook, null, 1),
  };
  codebase = await createRepository({ ...sources, ...DOCUMENTED, ...NESTED, ...others }).codebase();
});

describe("outlines", () => {
  it.each(Object.keys(CASES))("lists the definitions of %s", async (path) => {
    const { definitions } = await codebase.outline(path);
    const rows = definitions.map(({ isPublic, parent, name, kind, lines }) => {
      return `${isPublic ? "" : "-"}${parent ? `${parent}.` : ""}${name} ${kind} ${lines.start}-${lines.end}`;
    });
    expect(rows).toEqual(CASES[path][1]);
  });

  it.each([
    ["doc.ts", "export function find(path: string, strict = false): Route", "./a.ts"],
    ["doc.py", "def find(path: str, strict=False) -> Route", "a"],
    ["doc.rs", "pub fn find(path: &str) -> Route", "a"],
  ])("gives the header, signature, doc and imports of %s", async (path, signature, imported) => {
    expect(await codebase.outline(path)).toMatchObject({
      header: "Routes requests.",
      definitions: [{ signature, doc: "Finds a route." }],
    });
    expect((await codebase.scan([path])).get(path).imports).toEqual([imported]);
  });

  it.each(["broken.ts", "endless.ts"])("keeps what it can of %s", async (path) => {
    expect((await codebase.outline(path)).definitions[0].name).toBe("ok");
  });

  it("spares the parser the bodies of functions and methods, but not classes or return types", () => {
    const text = "class A {\n  a(): {\n    b: 1;\n  } {\n    c('}');\n  }\n}\nconst d = () => {\n  if (e) {\n  }\n};\n";
    expect(guessBodies(text, codebase.files.get("a.ts"), typescript.opensBody)).toEqual([
      { start: 4, end: 6 },
      { start: 8, end: 11 },
    ]);
  });

  it.each([
    ["tsArrow", ["nested.ts:3-4"]],
    ["plugin.tsMethod", ["nested.ts:5-5"]],
    ["size", []],
    ["py_inner", ["nested.py:2-3"]],
    ["goClosure", ["nested.go:3-4"]],
    ["ktInner", ["nested.kt:2-3"]],
  ])("looks for %s inside functions only when asked to", async (name, expected) => {
    const find = (nested) => findDefinitions(codebase, name.split("."), (path) => path in NESTED, { nested });
    const found = await find(true);
    expect(found.map(({ path, definition: { lines } }) => `${path}:${lines.start}-${lines.end}`)).toEqual(expected);
    expect(await find(false)).toEqual([]);
  });

  it("reads a notebook without its outputs, each line where the JSON has it", async () => {
    const line =
      JSON.stringify(notebook, null, 1)
        .split("\n")
        .findIndex((text) => text.includes("def fit")) + 1;
    const text = await codebase.read("a.ipynb");
    expect(text.split("\n").filter(Boolean)).toEqual(["# Fits a line", "def fit(x):", "    return x"]);
    expect((await codebase.outline("a.ipynb")).definitions).toMatchObject([
      { name: "fit", lines: { start: line, end: line + 1 } },
    ]);
  });
});
