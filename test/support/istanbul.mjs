import assert from 'node:assert/strict';

/**
 * Checks each of istanbul's statement counts against the site at the same place, and returns how many were
 * compared. istanbul counts each declarator's value, where we count the declaration that it is in.
 */
export function assertSameCounts({ statementMap, s: counts }, sites) {
  const own = sites
    .filter(({ kind }) => kind === 'statement' || kind === 'expression')
    .sort((a, b) => a.line - b.line || a.column - b.column);
  const byLine = new Map();
  for (const site of own) byLine.set(site.line, [...(byLine.get(site.line) ?? []), site]);
  const atOrBefore = ({ line, column }) =>
    byLine.get(line)?.findLast((site) => site.column <= column) ?? own.findLast((site) => site.line < line);

  for (const [id, { start }] of Object.entries(statementMap)) {
    assert.equal(atOrBefore(start).hits, counts[id], `the statement at ${start.line}:${start.column}`);
  }
  return Object.keys(statementMap).length;
}
