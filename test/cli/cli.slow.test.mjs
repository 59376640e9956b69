// Input that takes a large heap to refuse.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BIN, posixOnly, project } from '../support/project.mjs';

test('a piped profile over the limit, and one that is not UTF-8, each get one clear line', posixOnly, () => {
  const folder = project({
    'latin.json': Buffer.from('{"format":"linetick-profile","notes":["caf\xe9"]}', 'latin1'),
  });
  for (const [line, message] of [
    [`head -c 600000000 /dev/zero | node ${BIN} report /dev/stdin`, /over the limit of 500 MB/],
    [`node ${BIN} report latin.json`, /latin\.json is not valid UTF-8/],
  ]) {
    const { status, stderr } = folder.shell(line);
    assert.deepEqual([status, stderr.split('\n').length], [2, 2]);
    assert.match(stderr, message);
  }
});
