export function wordSet(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}

/** Whether `name` stands in `text` other than as part of a longer word. */
export function holdsWord(text: string, name: string): boolean {
  const isWordCharacter = (index: number): boolean => /\w/.test(text.charAt(index));
  for (let index = text.indexOf(name); index >= 0 && name !== ""; index = text.indexOf(name, index + 1)) {
    if (!isWordCharacter(index - 1) && !isWordCharacter(index + name.length)) return true;
  }
  return false;
}

/** Other spellings that code derives from a name: the flag `--dry-run` comes from a field `dry_run` or `dryRun`. */
export function spellingsOf(name: string): string[] {
  const bare = name.replace(/^\$(?=.)/, "");
  if (!bare.includes("-")) return [bare];
  const camel = bare.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  return [bare, bare.toLowerCase(), bare.replaceAll("-", "_"), camel];
}
