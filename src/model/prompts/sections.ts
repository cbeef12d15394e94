export const SUBSYSTEM_SECTIONS = ["Purpose", "Main Flows", "Key Types", "Extension Points", "Neighbours"];
export const SHIPPING_SECTIONS = ["Building", "Testing", "Shipping"];

/** What each known section is for, by section id. */
export const SECTION_BRIEFS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    overview:
      "For someone who has never used the project: what it does and for whom, what it is built with, and what it leaves to others. Then the three to five terms or ideas that the rest of the page relies on, as a list, each in a plain sentence. A tenth of the page.",
    architecture:
      "Open with how the code is split and the rule behind the split, then the diagram. Then the three or four flows that matter most, each under an H3 as a short numbered list from what triggers it to its result: the main job first, then such as start-up, background work, authentication or the reverse path. A step names the function that does it and says what is decided there: the order, the precedence, the condition, the limit. Say what happens on failure. A third of the page.",
    "key-modules":
      "A table of the 6 to 10 parts that matter most: a link, and what it owns. Then, under H3s, small tables of whichever the project has: its data model and stores (what is kept where, the relations, how the schema changes), its routes or public entry points (and how each is guarded), and its main settings (where they come from, in what precedence, and the real defaults). Last, under an H3, the 4 to 6 changes that contributors make most often, each as a recipe that names in order every file to touch: registration, generated code, migrations, translations, docs and tests included. Where users extend the project through a hook, plugin or interface, one recipe shows that. End a recipe with its catch, if it has one. A third of the page.",
    "getting-started":
      "For a contributor. The runtime and tool versions and the services needed. In one fenced block, the commands to set up, run, test, run one named real test, and lint, in an order that works on a fresh clone. What they will see: the address, the default login. Then the kinds of test, where they live, the fixtures or helpers to use and the traps in running them; what CI and the guides require of a change; and how a release is made.",
    "notable-details":
      "A list of 6 to 8 things that cost a newcomer a day, the costliest first: invariants, ordering rules, surprising defaults, security rules, caches, concurrency, generated files, behaviour that differs between modes. Each starts with a few bold words, then gives the fact, its consequence and the remedy. Leave out the trivia of one function, and repeat nothing from above.",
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
