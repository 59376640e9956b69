import { diffArrays } from 'diff';

/** Past this, files have too little in common for order to help, and lines are matched by text alone. */
const MAX_EDITS = 2000;

/** For each line of `before` that is still there, its line in `after`. Indentation does not count. */
export function matchLines(before: string[], after: string[]): Map<number, number> {
  const [old, now] = [before, after].map((lines) => lines.map((line) => line.trim()));
  const matches = new Map<number, number>();
  let [oldLine, newLine] = [1, 1];
  for (const { added, removed, count } of diffArrays(old, now, { maxEditLength: MAX_EDITS }) ?? []) {
    for (let offset = 0; offset < count && !added && !removed; offset++) {
      matches.set(oldLine + offset, newLine + offset);
    }
    if (!added) oldLine += count;
    if (!removed) newLine += count;
  }

  // What is left on both sides with the same text has moved.
  const taken = new Set(matches.values());
  const spare = new Map<string, number[]>();
  for (let line = now.length; line > 0; line--) {
    if (taken.has(line)) continue;
    if (!spare.has(now[line - 1])) spare.set(now[line - 1], []);
    spare.get(now[line - 1])!.push(line);
  }
  old.forEach((text, index) => {
    const moved = matches.has(index + 1) ? undefined : spare.get(text)?.pop();
    if (moved) matches.set(index + 1, moved);
  });
  return matches;
}
