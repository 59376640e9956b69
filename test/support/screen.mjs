import assert from 'node:assert/strict';
import { formatProfile } from '../../dist/index.js';

/** What a window of 24 rows and 80 columns shows above the next prompt, as one line with single spaces. */
export function lastScreen(profile) {
  const rows = formatProfile(profile, 'text', { columns: 80 }).trimEnd().split('\n').slice(-23);
  assert.ok(
    rows.every((row) => [...row].length <= 80),
    rows.join('\n'),
  );
  return rows.join(' ').replace(/\s+/g, ' ');
}

export function assertSays(text, ...patterns) {
  for (const pattern of patterns) assert.match(text, pattern);
}
