/**
 * What stands in for the model's edits. It cannot judge prose, so it keeps every block, except that it turns a
 * reference that is broken or gone into plain words. The wiki thus keeps all its other citations, and never grows.
 */
export function edit({ prompt }) {
  const doubts = new Map([...prompt.matchAll(/^- Block (\d+): (.*)$/gm)].map(([, number, text]) => [number, text]));
  const answers = [...prompt.matchAll(/<block number="(\d+)">([\s\S]*?)<\/block>/g)].map(([, number, text]) => {
    const edited = withoutDead(text, doubts.get(number) ?? "");
    return edited === text ? `<keep block="${number}"/>` : `<replace block="${number}">${edited}</replace>`;
  });
  return answers.join("\n") || "still true";
}

function withoutDead(text, doubts) {
  const broken = [...doubts.matchAll(/`([^`]+)` is broken/g)].map(([, reference]) => reference);
  const gone = [...doubts.matchAll(/cited for [`"]([^`"]+)[`"] is gone/g)].map(([, label]) => label);
  const isDead = (label, url) =>
    gone.includes(label.replaceAll("`", "")) || broken.includes(url) || broken.includes(label.replaceAll("`", ""));
  if (text.startsWith("```")) {
    return text
      .split("\n")
      .filter((line) => !broken.some((command) => line.includes(command)))
      .join("\n");
  }
  return text
    .replace(/\[([^\]]+)\]\(([^)]+)\)/g, (link, label, url) => (isDead(label, url) ? "something" : link))
    .replace(/`([^`]+)`/g, (span, code) => (broken.includes(code) ? "something" : span));
}
