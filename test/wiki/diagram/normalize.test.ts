import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { normalizeDiagram } from "../../../src/wiki/diagram/normalize.ts";
import { AWKWARD_LABELS, hostileLabel } from "./labels.ts";
import { mermaidError, readFlowchart } from "./mermaid.ts";

const RUNS = Number(process.env.PROPERTY_RUNS ?? 80);

function normalized(source: string) {
  const result = normalizeDiagram(source);
  if ("problem" in result) throw new Error(result.problem);
  return result.lines.join("\n");
}

describe("a model's flowchart", () => {
  it.each(AWKWARD_LABELS)("shows the unquoted label %s", async (label) => {
    const chart = await readFlowchart(normalized(`graph LR\n  A[${label}] -->|${label}| B(${label}) --> C`));
    expect(chart.arrows).toEqual([
      [label, label],
      [label, "C"],
    ]);
  });

  it("needs that help, because Mermaid refuses such labels", async () => {
    expect(await mermaidError("graph LR\n  A[run()] --> B")).toContain("Parse error");
  });

  it("accepts keywords and paths as node names", async () => {
    const chart = await readFlowchart(
      normalized("flowchart TD; start --> end; end -- then --> src/app.ts & @scope/pkg"),
    );
    expect(chart.arrows).toEqual([
      ["start", "end"],
      ["end", "src/app.ts"],
      ["end", "@scope/pkg"],
    ]);
  });

  it("gives a node named like its subgraph an id of its own", async () => {
    const chart = await readFlowchart(normalized("flowchart TD\nsubgraph Core\nCore --> Store\nend\nCli --> Core"));
    expect(chart.groups.map(({ title }) => title)).toEqual(["Core"]);
    expect(chart.ids).not.toContain(chart.groups[0].id);
    expect(chart.nodes).toEqual(["Core", "Store", "Cli"]);
  });

  it("keeps an arrow that points at a subgraph", async () => {
    const chart = await readFlowchart(normalized("flowchart TD\nsubgraph core [The core]\nA\nend\nB --> core"));
    expect(chart.arrows).toEqual([["B", chart.groups[0].id]]);
  });

  it("loses directives, links, styles and HTML", () => {
    const source = [
      "---\nconfig:\n  securityLevel: loose\n---",
      '%%{init: {\n"themeCSS": "x"}}%%',
      "flowchart TD",
      'A["<img src=x onerror=alert(1)>one<br/>two"]:::hot --> B{{three}}',
      'click A "javascript:alert(1)"',
      "style A fill:url(https://tracker.test)",
      "classDef hot fill:#f00",
      "class A hot",
    ].join("\n");
    expect(normalized(source)).toBe('flowchart TD\n  A["one two"] --> B["three"]');
  });
});

describe("a model's sequence diagram", () => {
  it("is mended where Mermaid would refuse it", async () => {
    const source =
      "sequenceDiagram\nparticipant loop as Event loop\nweb-ui->>+loop: run(); wait\nloop-->>-end: #1\ndeactivate end";
    expect(await mermaidError(source)).toBeDefined();
    expect(normalized(source).split("\n").slice(-2)).toEqual([
      "  n_web_2d_ui->>n_loop: run()#59; wait",
      "  n_loop-->>n_end: #35;1",
    ]);
    expect(await mermaidError(normalized(source))).toBeUndefined();
  });
});

describe("any diagram", () => {
  it.each([
    'flowchart LR\n  A["One"] -.->|"maybe"| B(["Two"])\n  B <--> C{"Three?"}',
    "sequenceDiagram\n  participant C as Client\n  actor S\n  alt found\n    C->>S: get(id)\n  else missing\n    S--xC: 404\n  end\n  Note over C,S: done",
    "stateDiagram-v2\n  [*] --> Idle\n  Idle --> Busy : job arrives\n  Busy --> [*]",
    "classDiagram\n  class Store {\n    +get(key) Value\n  }\n  Store <|-- MemoryStore : extends",
    'erDiagram\n  USER ||--o{ POST : "writes"\n  USER {\n    int id PK\n  }',
  ])("that is already plain is unchanged: %s", async (source) => {
    expect(normalized(source)).toBe(source);
    expect(await mermaidError(source)).toBeUndefined();
  });

  it.each([
    ["flowchart TD\nA -->", "not understood"],
    ["flowchart TD\nsubgraph One\nA", "unevenly"],
    ["sequenceDiagram\nA->>B: hi\nend", "not understood"],
    ["sequenceDiagram\nloop\nA->>B: hi", "unevenly"],
    ["sequenceDiagram\nA->>B: hi\nloop\nend", "not understood"],
    ["stateDiagram\nA --> constructor", "not understood"],
    ["sequenceDiagram", "empty"],
    ["constructor\nA", "not a flowchart"],
    [`flowchart TD\n${"A --> B\n".repeat(200)}`, "too large"],
  ])("is refused with a reason when it cannot be read (%#)", (source, reason) => {
    expect(normalizeDiagram(source)).toEqual({ problem: expect.stringContaining(reason) });
  });

  const name = fc.oneof({ weight: 3, arbitrary: fc.constantFrom("A", "Bee", "State", "c", "db") }, hostileLabel);
  const TEMPLATES = {
    flowchart: ([a, b], text) => [
      `${a}["${text}"] --> ${b}`,
      `${a} -->|${text}| ${b}(${text})`,
      `subgraph ${text}\n${a}\nend`,
    ],
    sequenceDiagram: ([a, b], text) => [
      `${a}->>${b}: ${text}`,
      `participant ${a} as ${text}`,
      `Note over ${a},${b}: ${text}`,
      `alt ${text}\n${a}-)${b}: x\nelse ${text}\n${b}--x${a}: y\nend`,
    ],
    "stateDiagram-v2": ([a, b], text) => [`${a} --> ${b} : ${text}`, `state "${text}" as ${a}`, `${a} : ${text}`],
    classDiagram: ([a, b], text) => [`${a} <|-- ${b} : ${text}`, `class ${a} {\n${text}\n}`, `${a} : ${text}`],
    erDiagram: ([a, b], text) => [`${a} ||--o{ ${b} : ${text}`, `${a} {\n${b} ${text}\n}`, a],
  };

  it.each(Object.entries(TEMPLATES))(
    "that is kept, whatever its labels, parses in Mermaid: %s",
    async (type, template) => {
      const statement = fc
        .tuple(fc.tuple(name, name), hostileLabel)
        .chain(([names, text]) => fc.constantFrom(...template(names, text)));
      let kept = 0;
      await fc.assert(
        fc.asyncProperty(fc.array(statement, { minLength: 1, maxLength: 2 }), async (statements) => {
          const result = normalizeDiagram([type, ...statements].join("\n"));
          if ("problem" in result) return;
          kept += 1;
          expect(await mermaidError(result.lines.join("\n"))).toBeUndefined();
          expect(result.lines.join("\n")).not.toMatch(/\{[{%]|%%/);
        }),
        { seed: 4, numRuns: RUNS },
      );
      expect(kept).toBeGreaterThan(RUNS / 20);
    },
  );
});
