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

/**
 * Follows a line of history, and says at each commit which of the wiki's references git cannot find. Only a name on a
 * removed line can have gone, so only those are searched for. Change logs remember every name, and are left out.
 */
export function createOracle(git) {
  let previous = "";
  let missingNames = [];
  return (wiki, commit) => {
    const { paths, names } = referencesOf(wiki);
    const diff = previous && git(["diff", "--unified=0", "--no-renames", previous, commit]);
    const removedWords = new Set(diff.match(/^-.*/gm)?.join("\n").match(/\w+/g));
    const doubtful = [...names].filter((name) => !previous || removedWords.has(name) || missingNames.includes(name));
    missingNames = doubtful.filter((name) => !occurs(name, commit, git));
    previous = commit;
    const tree = new Set(git(["ls-tree", "-r", "-t", "-z", "--name-only", commit]).split("\0"));
    return [...[...paths].filter((path) => path !== "." && !tree.has(path)), ...missingNames];
  };
}

function occurs(name, commit, git) {
  try {
    git(["grep", "--quiet", "-wIF", name, commit, "--", ".", ":(exclude,icase)*change*"]);
    return true;
  } catch (error) {
    if (error.status === 1) return false;
    throw error;
  }
}
