export const SUBSYSTEM_SECTIONS = ["Purpose", "Main Flows", "Key Types", "Extension Points", "Neighbours"];
export const SHIPPING_SECTIONS = ["Building", "Testing", "Shipping"];

/** What each known section is for, by section id. */
export const SECTION_BRIEFS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    overview:
      "A short paragraph on what the project does, for whom, and what it leaves to others. Then the two to four ideas or terms that the rest of the code assumes you know, as a list.",
    architecture:
      "First how the code is split, and the rule behind the split. Then follow the main request, command or datum from entry to result as a numbered list, a step to an item, naming the function that does it and what it hands on. Begin where a user's action enters the code, and skip no hop. Add a second flow only if the project has two main jobs. Use H3 headings for flows.",
    "key-modules":
      "A list of the 5 to 10 parts that matter most, each starting with a link to its file or folder: what it owns, its central symbol, and what it hides from the rest. Then, under an H3, a table of 3 to 6 typical changes and the place to start each.",
    "getting-started":
      "For a contributor, not a user: the tools needed, then the commands to set up, build, run, test (one test too, where shown) and lint, in a fenced block, with a sentence that cites where they are defined. Then where tests live, what CI and the contributing guide require of a change, and how a release is made.",
    "notable-details":
      "A list of 4 to 7 things that would trip up most newcomers, the costliest first: invariants, ordering rules, limits, surprising defaults, generated files, deliberate oddities. Each gives the fact, its consequence, and the remedy where the code has one. Leave out the trivia of a single function. Repeat nothing from above.",
    purpose:
      "What this part is responsible for, what it leaves to others, how it is laid out, and the terms that its code assumes you know.",
    "main-flows":
      "The one to three main paths through it, each under an H3 as a numbered list, a step to an item, naming the function that does it and what it hands on.",
    "key-types": "A list of the 4 to 8 types or functions to know: what each holds or guarantees, and who creates it.",
    "extension-points":
      "Where to start for the typical changes, which hooks or interfaces are meant to be extended, and the traps in doing so.",
    neighbours: "What it needs from other parts and what it offers them, with links to their pages.",
    building: "The tools needed, the commands to set up and build, what they produce, and which files are generated.",
    testing: "The kinds of test, where they live, how to run all or one, and what CI checks before a merge.",
    shipping: "What starts a release or deployment, its steps, and where the result goes.",
  }),
);
