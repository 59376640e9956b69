// A class field's frame has no `try` around it, and neither has a declaration that instrument/functions.ts had to cut
// out of one. If such code throws and unprofiled code catches, its frame stays on the stack while the caller goes on.
// The caller then seems to be at two sites: the one that it saved in the slot, and the one that is running.
//
// Counting both would make hits wrong. So an unguarded frame flags its slot, and the site in a flagged slot only counts
// while the next site up is still an unguarded one.

import { Link, type Memory } from './layout.js';

export const flagged = (site: number): number => (site < 0 ? site : ~site);

export const unflagged = (saved: number): number => (saved < 0 ? ~saved : saved);

/** The site that a frame is at, from what it `saved` when it called the frame `above`. 0 if it has since moved on. */
export function liveSite({ links }: Memory, saved: number, above: number): number {
  if (saved >= 0) return saved;
  return links.get(links.get(unflagged(above), Link.Whole), Link.IsUnguarded) === 1 ? ~saved : 0;
}
