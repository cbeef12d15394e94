import { expect, test } from "vitest";
import { follow } from "../../../src/wiki/plan/stale/follow.ts";
import { diffLines } from "../../../src/wiki/plan/stale/line-diff.ts";
import { SourceText } from "../../../src/wiki/plan/stale/source-text.ts";

function followed(path, before, after, range = undefined) {
  const role = /json|toml|yml/.test(path) ? "manifest" : "source";
  const [old, now] = [before, after].map((text) => new SourceText({ path, role }, text));
  return follow(range ?? { start: 1, end: old.lines.length }, old, now, diffLines(old.lines, now.lines));
}

test.each([
  ["a.ts", "const f = x => g(x, 'a')", 'const f = (x) =>\n  g(\n    x,\n    "a",\n  );'],
  ["a.ts", "return a && b;", "return (\n  a &&\n  b\n);"],
  ["a.ts", "f(1);", "/* why */ f(1); // it's so"],
  ["a.py", 'def f(a):\n    """Old."""\n    return a', "def f(\n  a,\n):\n  '''New,\nlonger.'''\n  # Why.\n  return a"],
  ["a.py", "from x import a, b", "from x import (\n    a,\n    b,\n)"],
  ["a.py", '__version__ = "1.2.3"', '__version__ = "1.3.0.dev"'],
  ["a.go", "type T struct {\n\ta int\n}", "type T struct {\n\ta     int // Count.\n}"],
  ["a.rs", "fn f<'a>(x: &'a str) {}", "fn f<'a>(x: &'a str) { // It's empty.\n}"],
  ["a.rb", 'puts "#{a}"', 'puts "#{a}" # Shown.'],
  ["a.rb", "require 'json'", 'require "json"'],
  ["a.sh", "echo 'done'  >  log", 'echo "done" >log'],
  ["a.py", "cost = '$5'", 'cost = "$5"'],
  ["ci.yml", "- uses: actions/checkout@v4", `- uses: actions/checkout@${"a".repeat(40)} # v5`],
  ["Cargo.toml", 'serde = "1.0.1"', 'serde = "1.2"'],
  ["README.md", "One two\nthree.", "One\ntwo three."],
])("%s: %j and %j are the same code", (path, before, after) => {
  expect(followed(path, before, after).isChanged).toBe(false);
});

test.each([
  ["a.ts", "const a = (b + c) * d;", "const a = b + c * d;"],
  ["a.ts", 'const url = "http://a/one";', 'const url = "http://a/two";'],
  ["a.ts", 'const gap = "a b";', 'const gap = "a  b";'],
  ["a.ts", "const r = /[/*]/;\nconst n = 1;", "const r = /[/*]/;\nconst n = 2;"],
  ["a.ts", "const r = /\\/\\//, n = 1;", "const r = /\\/\\//, n = 2;"],
  ["a.ts", "const ratio = 0.5;", "const ratio = 0.7;"],
  ["a.ts", 'const host = "127.0.0.1";', 'const host = "0.0.0.0";'],
  ["a.ts", "run();", "// run();"],
  ["a.py", "if a:\n    b()\n    c()", "if a:\n    b()\nc()"],
  ["a.py", "for a in b:\n  if a:\n    c()\nreturn d\ne()", "for a in b:\n  if a:\n    c()\n  return d\ne()"],
  [
    "a.py",
    "def f():\n  for a in b:\n    if a:\n      c()\n  return d",
    "def f():\n  for a in b:\n    if a:\n      c()\n    return d",
  ],
  ["a.yml", "a:\n  b:\n    c: 1\nd: 2", "a:\n  b:\n    c: 1\n  d: 2"],
  ["a.sh", 'cd "$HOME"', "cd '$HOME'"],
  ["a.sh", "rm -r $dir/tmp", "rm -r $dir /tmp"],
  ["ci.yml", 'run: echo "$HOME"', "run: echo '$HOME'"],
  ["a.rb", 'puts "#{a}"', "puts '#{a}'"],
  ["a.php", 'echo "a\\n";', "echo 'a\\n';"],
  ["A.java", 'f("a");', "f('a');"],
  ["a.sql", 'select "a"', "select 'a'"],
  ["a.go", "//go:embed dir/*.json\nvar n = 1", "//go:embed dir/*.json\nvar n = 2"],
  ["a.py", "n = a // 2", "n = a // 3"],
  ["a.py", "n = (1,)", "n = (1)"],
  ["a.py", 'SQL = """select 1"""', 'SQL = """select 2"""'],
  ["a.go", "//go:build linux\npackage a", "//go:build darwin\npackage a"],
  ["a.c", "#define MAX 1", "#define MAX 2"],
  ["a.sh", 'echo "$#" 1', 'echo "$#" 2'],
  ["a.yml", "timeout: 1.5", "timeout: 2.5"],
  ["package.json", '"port": 3000', '"port": 4000'],
])("%s: %j and %j differ", (path, before, after) => {
  expect(followed(path, before, after).isChanged).toBe(true);
});

test("a statement added to the end of an indented block changes it", () => {
  const before = "def f():\n    a()\n\ndef g():\n    pass";
  expect(followed("a.py", before, before.replace("a()", "a()\n    b()"), { start: 1, end: 2 })).toEqual({
    isChanged: true,
    lines: { start: 1, end: 3 },
  });
});

test("a line is not mistaken for its twin", () => {
  const before = "function a() {\n  return 3;\n}\nfunction b() {\n  return 3;\n}";
  const after = before.replace("3", "4");
  expect(followed("a.ts", before, after, { start: 2, end: 2 }).isChanged).toBe(true);
  expect(followed("a.ts", before, `\n${after}`, { start: 5, end: 5 })).toEqual({
    isChanged: false,
    lines: { start: 6, end: 6 },
  });
});

test("deleted lines are nowhere", () => {
  expect(followed("a.ts", "a();\nb();\nc();", "a();\nc();", { start: 2, end: 2 })).toEqual({
    isChanged: true,
    lines: undefined,
  });
});
