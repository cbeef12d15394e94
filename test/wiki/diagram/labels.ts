import fc from "fast-check";

export const AWKWARD_LABELS = ["run()", "pages/[id].tsx", "@scope/pkg", "end", "__init__.py", "a::b", "Vec<T>"];

const PIECES = [
  ...AWKWARD_LABELS,
  ...`graph subgraph style class classDef click default call href loop alt note state constructor participant as o x v
      direction TB %% %%{ }%% {{ }} {% --> -.- ==> ->> #35; &amp; <br> $$ fa:fa-x wrap: 1. http:// é 日本 😀`.split(
    /\s+/,
  ),
  ..."\"'`()[]{}<>|;:#&%$*_~-+=/\\.,@! ",
  "direction TB",
];

/** Text made of everything that Mermaid gives a meaning to. */
export const hostileLabel = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 5 }).map((parts) => parts.join("")),
  },
  { weight: 1, arbitrary: fc.string({ unit: "grapheme", minLength: 1, maxLength: 12 }) },
);
