import assert from 'node:assert/strict';
import { test } from 'node:test';
import { lineWith, project } from '../support/project.mjs';

test('hits stay exact past 2^32', () => {
  const source = `function spin() {
    for (let i = 0; i < 1_100_000; i++) {
      continue;
    }
  }
  for (let round = 0; round < 4000; round++) spin();`;
  assert.equal(lineWith(project({ 'a.js': source }).profile(['a.js']), 'continue').hits, 4_400_000_000);
});
