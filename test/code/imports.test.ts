import { describe, expect, it } from "vitest";
import { createRepository } from "../support/repository.ts";

async function edgesOf(files) {
  const graph = await (await createRepository(files).codebase()).imports();
  return [...graph].flatMap(([from, targets]) => targets.map((to) => `${from} > ${to}`));
}

describe("the import graph", () => {
  it("follows relative paths, tsconfig paths, subpath imports and workspace names", async () => {
    const edges = await edgesOf({
      "tsconfig.json": '{ /* shared */ "compilerOptions": { "paths": { "@/*": ["app/src/*"] } }, }',
      "app/tsconfig.json": '{ "extends": "../tsconfig" }',
      "app/package.json": '{ "imports": { "#env": "./src/env.js" } }',
      "app/src/main.ts":
        'import "./a.js"; import b from "@/b"; export * from "#env"; require("@s/core"); await import("@s/core/extra"); import "util"; import "react";',
      "app/src/a.ts": "",
      "app/src/b/index.tsx": "",
      "app/src/env.ts": "",
      "core/package.json": '{ "name": "@s/core", "exports": { ".": "./dist/index.js", "./extra": "./dist/more.js" } }',
      "core/src/index.ts": "",
      "core/src/more.ts": "",
      "util/package.json": '{ "name": "util" }',
      "util/index.js": "",
    });
    const targets = ["app/src/a.ts", "app/src/b/index.tsx", "app/src/env.ts", "core/src/index.ts", "core/src/more.ts"];
    expect(edges).toEqual(targets.map((target) => `app/src/main.ts > ${target}`));
  });

  it("takes nothing in a comment, string, template or docstring for an import", async () => {
    const edges = await edgesOf({
      "a.js":
        "// import './b.js'\nconst tick = /`/;\nconst s = \"require('./b.js')\", t = `\nimport './b.js'`;\nimport './c.js';",
      "b.js": "",
      "c.js": "",
      "x.py": '"""\nimport y\n"""\n# import y',
      "y.py": "",
    });
    expect(edges).toEqual(["a.js > c.js"]);
  });

  it("resolves Python packages, and does not mistake a neighbour for the standard library", async () => {
    const edges = await edgesOf({
      "src/shop/__init__.py": "",
      "src/shop/json.py": "",
      "src/shop/cart.py": "import json\nfrom . import (\n  tax as t,\n)\nfrom shop.db.rows import Row",
      "src/shop/tax.py": "",
      "src/shop/db/rows.py": "from .. import VERSION",
    });
    expect(edges).toEqual([
      "src/shop/cart.py > src/shop/db/rows.py",
      "src/shop/cart.py > src/shop/tax.py",
      "src/shop/db/rows.py > src/shop/__init__.py",
    ]);
  });

  it("resolves Go packages of this module only, to the files that are used", async () => {
    const edges = await edgesOf({
      "go.mod": "module example.com/shop\n",
      "main.go":
        'package main\nimport (\n\t"log"\n\tdb "example.com/shop/store"\n\t"example.com/shopping/log"\n)\nvar _ = db.Open',
      "store/close.go": "package store\nfunc Close() {}",
      "store/open.go": "package store\nfunc Open() {}",
      "log/log.go": "package log",
    });
    expect(edges).toEqual(["main.go > store/open.go"]);
  });

  it("resolves Rust modules and workspace crates", async () => {
    const edges = await edgesOf({
      "Cargo.toml": '[package]\nname = "app"',
      "src/main.rs": "mod a;\nuse std::io;\nextern crate my_lib as lib;",
      "src/a/mod.rs": "use crate::{a::b::Thing, c};",
      "src/a/b.rs": "use my_lib::walk::Walk;\nmod inner {\n    use super::*;\n}",
      "src/c.rs": "",
      "lib/Cargo.toml": '[package]\nname = "my-lib"',
      "lib/src/lib.rs": "",
      "lib/src/walk.rs": "use super::Error;",
    });
    expect(edges).toEqual([
      "lib/src/walk.rs > lib/src/lib.rs",
      "src/a/b.rs > lib/src/walk.rs",
      "src/a/mod.rs > src/a/b.rs",
      "src/a/mod.rs > src/c.rs",
      "src/main.rs > lib/src/lib.rs",
      "src/main.rs > src/a/mod.rs",
    ]);
  });

  it("resolves Java, Kotlin, C# and PHP by declared namespace", async () => {
    const edges = await edgesOf({
      "j/App.java":
        "package app;\nimport static db.Table.Inner.get;\nimport net.*;\nimport other.Row;\nclass App { Socket s; }",
      "j/Table.kt": "package db\nclass Table",
      "j/Row.java": "package db;\nclass Row {}",
      "j/Socket.java": "package net;\nclass Socket {}",
      "j/Unused.java": "package net;\nclass Unused {}",
      "c/App.cs": "using System;\nusing Shop.Data;\nclass App { Table t; }",
      "c/Table.cs": "namespace Shop.Data;\nclass Table {}",
      "c/Globals.cs": "global using Shop.Data;",
      "c/Report.cs": "class Report { Table t; }",
      "p/App.php": "<?php\nuse Shop\\Data\\{Table as T};",
      "p/Table.php": "<?php\nnamespace Shop\\Data;\nclass Table {}",
    });
    expect(edges).toEqual([
      "c/App.cs > c/Table.cs",
      "c/Report.cs > c/Table.cs",
      "j/App.java > j/Socket.java",
      "j/App.java > j/Table.kt",
      "p/App.php > p/Table.php",
    ]);
  });

  it("resolves includes, requires, Swift targets and Elixir modules, but not ambiguous or system ones", async () => {
    const edges = await edgesOf({
      "src/a.c": '#include <string.h>\n#include "b.h"\n#include <db/api.h>\n#include "port.h"',
      "src/b.h": "",
      "src/string.h": "",
      "include/db/api.h": "",
      "win/port.h": "",
      "unix/port.h": "",
      "lib/shop.rb": 'require "json"\nrequire "shop/cart"\nautoload :TaxRate',
      "lib/shop/cart.rb": 'require_relative "json"',
      "lib/shop/json.rb": "",
      "lib/shop/tax_rate.rb": "",
      "lib/web.ex": "defmodule Web do\n  alias Shop.{Repo, Gone}\nend",
      "lib/repo.ex": "defmodule Shop.Repo do\nend",
      "Sources/App/App.swift": "import Foundation\nimport Core",
      "Sources/Core/Core.swift": "",
    });
    expect(edges).toEqual([
      "Sources/App/App.swift > Sources/Core/Core.swift",
      "lib/shop.rb > lib/shop/cart.rb",
      "lib/shop.rb > lib/shop/tax_rate.rb",
      "lib/shop/cart.rb > lib/shop/json.rb",
      "lib/web.ex > lib/repo.ex",
      "src/a.c > include/db/api.h",
      "src/a.c > src/b.h",
    ]);
  });
});
