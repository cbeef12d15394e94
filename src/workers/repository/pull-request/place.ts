import { inertCode, inertText } from "../../../wiki/safety/text.ts";

/** A section of a page. For the page as a whole, `section` is its path. */
export interface Place {
  page: string;
  section: string;
}

export function isSamePlace(left: Place, right: Place): boolean {
  return left.page === right.page && left.section === right.section;
}

/** Plain text. Deep pages share their section titles, so only the front page's sections go by the title alone. */
export function placeName({ page, section }: Place, frontPath: string, showPage = (path: string) => path): string {
  if (section === page) return showPage(page);
  return page === frontPath ? section : `${showPage(page)}, ${section}`;
}

export function placeMarkdown({ page, section }: Place, frontPath: string): string {
  return placeName({ page, section: section === page ? page : inertText(section) }, frontPath, inertCode);
}
