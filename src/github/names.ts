export const BRANCH = "wikiwright-update";
