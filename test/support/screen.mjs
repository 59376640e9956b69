import assert from 'node:assert/strict';
import { formatProfile } from '../../dist/index.js';
import { ofTime } from './timed.mjs';

/** What a window of 24 rows and 80 columns shows above the next prompt, as one line with single spaces. */
export function lastScreen(profile) {
  const rows = formatProfile(profile, 'text', { columns: 80 }).trimEnd().split('\n').slice(-23);
  assert.ok(
    rows.every((row) => [...row].length <= 80),
    rows.join('\n'),
  );
  return rows.join(' ').replace(/\s+/g, ' ');
}

/** For words that depend on how time was shared out. */
export function assertSays(text, ...patterns) {
  for (const pattern of patterns) ofTime(() => assert.match(text, pattern));
}
