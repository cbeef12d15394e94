import { describe, expect, it } from "vitest";
import { commonLanguageOf } from "../../src/code/classify/languages.ts";
import { scanText } from "../../src/code/parse/scan/scan.ts";

const importsOf = (path, text) =>
  scanText(text, { path, role: "source", language: commonLanguageOf(path).name }).imports;

// `§` stands for an import that must not count.
const SLASHES = ["// §", "x();// §", "default:// §", "/* § */", "/*\n§\n*/", "/**\n * §\n */"];
const NESTED = [...SLASHES, "/* /* a */\n§\n*/"];
const TRIPLE = 'x = """\n§\n"""';
const SCRIPT = [...SLASHES, 'x = "§"', "x = `\n§\n`", "x = <code>§</code>", "x = /'/; // §"];
const COMPONENT = [...SCRIPT, "<!-- § -->", "<!--\n§\n-->", "<pre>\n§\n</pre>"];
const C = [
  ...SLASHES,
  "// a \\\n§",
  "#if 0\n§\n#endif",
  "#if 0 // old\n#ifdef A\n#else\n#endif\n§\n#else",
  'x = R"a(\n§\n)a";',
];

/** By extension: an import of `NAME`, and the ways of hiding one. */
const LANGUAGES = {
  ts: ["import a from 'NAME'", SCRIPT],
  jsx: ["require('NAME')", SCRIPT],
  vue: ["import a from 'NAME'", COMPONENT],
  svelte: ["import a from 'NAME'", COMPONENT],
  astro: ["import a from 'NAME'", COMPONENT],
  py: ["import NAME", ["# §", "x = 1#§", TRIPLE, "'''\n§\n'''", 'x = """a\\"""\n§\n"""']],
  go: ['import "NAME"', [...SLASHES, "x := `\n§\n`"]],
  rs: ["use NAME;", [...NESTED, 'x = "\n§\n";', 'x = r#"\n"\n§\n"#;']],
  c: ['#include "NAME"', C],
  cpp: ['#include "NAME"', C],
  m: ['#import "NAME"', C],
  y: ['#include "NAME"', C],
  java: ["import NAME;", [...SLASHES, TRIPLE]],
  kt: ["import NAME", [...NESTED, TRIPLE]],
  scala: ["import NAME", [...NESTED, TRIPLE]],
  groovy: ["import NAME", [...SLASHES, TRIPLE, "x = $/\n§\n/$"]],
  cs: ["using NAME;", [...SLASHES, TRIPLE, 'x = @"\n""a\\\n§\n";', 'x = @"C:\\"; // §']],
  swift: ["import NAME", [...NESTED, TRIPLE]],
  dart: ["import 'NAME';", [...NESTED, TRIPLE]],
  php: [
    "require 'NAME';",
    [
      ...SLASHES,
      ...["# §", "#§", "x();# §", "#!§", "x();#§", '$x = "§";', '$x = "\n§\n";', "$x = <<<'Text'\n§\nText;"],
      ...["?>\nIt's § <?php", "// a ?> § <?php", "#[Route('a')]", "$loader->§"],
    ],
  ],
  rb: [
    "require 'NAME'",
    [
      ...["# §", "#§", "x;# §", "=begin\n§\n=end", 'x = "§"', 'x = "\n§\n"', "x = %q(\nf()\n§\n)", "params.§"],
      ...["x = <<EOS\n§\nEOS", "x = <<~ruby\n§\nruby", "class <<self", 'x = /"/', "a << B", 'x = "#{a["b"]}"'],
    ],
  ],
  ex: ["alias MyNAME", ["# §", TRIPLE, 'x = "\n§\n"', "x = ~s(\n§\n)", '@doc ~S"""\n§\n"""']],
  sh: [
    "source NAME",
    [
      "# §",
      "cat <<EOF\n§\nEOF",
      "cat << 'end'\n§\nend",
      'echo "\n§\n"',
      ": '\n§\n'",
      "cat <<<A",
      "$((1 << n))",
      "x='\\'",
    ],
  ],
  tf: ['source = "NAME"', ["# §", "// §", "/*\n§\n*/", "x = <<EOT\n§\nEOT", "x = <<-eot\n§\neot"]],
  lua: ["require('NAME')", ["-- §", "--[[\n§\n]]", "--[==[\n]]\n§\n]==]", "x = [[\n§\n]]", 'x = "§"']],
  zig: ['const a = @import("NAME");', ["// §", "x =\n  \\\\ §\n;"]],
};

describe.each(Object.entries(LANGUAGES))("in a .%s file", (extension, [statement, forms]) => {
  it("only the import that follows a comment or string counts", () => {
    const [hidden, real] = ["old", "real"].map((name) => statement.replace("NAME", name));
    for (const form of forms) {
      const text = `${extension === "php" ? "<?php\n" : ""}${form.replace("§", () => hidden)}\n${real}\n`;
      expect(importsOf(`a.${extension}`, text), text).toEqual([extension === "ex" ? "Myreal" : "real"]);
    }
  });
});

it("stops at the end of the code", () => {
  expect(importsOf("a.rb", "require 'a'\n__END__\nrequire 'b'\n")).toEqual(["a"]);
  expect(importsOf("a.php", "<p>include 'a'</p><?php include 'b' ?><p>include 'c'</p>")).toEqual(["b"]);
});
