/** Several times what a long table or list holds. */
const MAX_MARKS = 3000;

/** The parser takes quadratic time over the marks in one run of lines, so hostile text could hold the thread. */
export function isTooDense(markdown: string): boolean {
  return markdown.split(/\n[ \t]*\n/).some((run) => (run.match(/[*_~`[\]<>|\n]/g)?.length ?? 0) > MAX_MARKS);
}
