import { posix } from "node:path";
import { WIKI } from "./setting.ts";

/** The files, folders and names that a wiki refers to, read with regular expressions and none of the product's code. */
function referencesOf(wiki) {
  const prose = wiki.replace(/^```[\s\S]*?^```/gm, "");
  const cited = [...prose.matchAll(/\]\(https:[^)]*?\/blob\/\w{40}\/([^)#?]+)/g)].map(([, path]) => path);
  const linked = [...prose.matchAll(/\]\((?!https?:|#)([^)#?]+)/g)].map(([, path]) =>
    posix.join(posix.dirname(WIKI), path),
  );
  const names = [...prose.matchAll(/`(?:\w+\.)*([A-Za-z_]\w{3,})(?:\(\))?`/g)].map(([, name]) => name);
  return {
    paths: new Set([...cited, ...linked].map((path) => decodeURIComponent(path).replace(/\/$/, ""))),
    names: new Set(names),
  };
}

/** Those that git cannot find at a commit. Change logs remember every name, so they are not searched. */
export function missingReferences(wiki, commit, git) {
  const { paths, names } = referencesOf(wiki);
  const tree = new Set(git(["ls-tree", "-r", "-t", "-z", "--name-only", commit]).split("\0"));
  const pattern = `\\b(${[...names].join("|")})\\b`;
  const found = new Set(git(["grep", "-hoIP", pattern, commit, "--", ".", ":(exclude,icase)*change*"]).split("\n"));
  return [
    ...[...paths].filter((path) => path !== "." && !tree.has(path)),
    ...[...names].filter((name) => !found.has(name)),
  ];
}
