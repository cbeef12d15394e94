import type { CodeFile } from "../../codebase.ts";
import type { Grammar } from "./grammar.ts";
import { php, python, ruby } from "./languages/dynamic.ts";
import { component, javascript, tsx, typescript } from "./languages/javascript.ts";
import { csharp, java, swift } from "./languages/managed.ts";
import { c, cpp, go, rust } from "./languages/systems.ts";

const BY_LANGUAGE: Record<string, Grammar> = {
  TypeScript: typescript,
  JavaScript: javascript,
  Vue: component,
  Svelte: component,
  Python: python,
  Go: go,
  Rust: rust,
  Java: java,
  C: c,
  "C++": cpp,
  "C#": csharp,
  Ruby: ruby,
  PHP: php,
  Swift: swift,
};

export function grammarFor({ path, language = "" }: CodeFile, text: string): Grammar | undefined {
  if (path.endsWith(".tsx")) return tsx;
  if (path.endsWith(".h") && /^(namespace|class|template) ?[\w<{]|\bstd::/m.test(text)) return cpp;
  return BY_LANGUAGE[language];
}
