import { type Block, BULLET } from "../blocks.ts";

/** After an edit, gives the bot's items the bullets of the list they are in, or its next numbers. */
export function restyleList(items: readonly Block[]): void {
  const bullets = items[0]?.group.bullets ?? [];
  const isAsRead = items.length === bullets.length && items.every((item) => item.origin);
  if (bullets.length === 0 || isAsRead) return;
  for (const [index, item] of items.entries()) {
    const isNumbered = item.group.shape === "numbers";
    if (item.entry && (!item.origin || isNumbered)) item.text = withBullet(item.text, bulletAt(bullets, index));
  }
}

function bulletAt([first = "- ", second]: readonly string[], index: number): string {
  // Some lists number every item 1, and leave the counting to the renderer.
  const step = first === second ? 0 : index;
  return first.replace(/\d+/, (start) => String(Number(start) + step)).replace(/\S$/, "$& ");
}

function withBullet(text: string, bullet: string): string {
  const old = BULLET.exec(text)?.[0] ?? "";
  const indentation = new RegExp(`\\n {${old.length}}`, "g");
  return bullet + text.slice(old.length).replace(indentation, `\n${" ".repeat(bullet.length)}`);
}
