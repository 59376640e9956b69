import assert from 'node:assert/strict';
import { project } from './project.mjs';

/** Frames below the script's are Node's, and differ with how it was started. */
const withoutNodeFrames = (text) =>
  text.replace(/\n +(at .*node:internal.*?|\.\.\. .* lines matching.*?)(?= \{$|$)/gm, '');

/** Asserts that a script prints and ends as it does under plain node, and returns its profile. */
export function assertSameAsNode(files, args = [Object.keys(files)[0]], options = {}) {
  const folder = project(files);
  const [plain, profiled] = [
    folder.node(args, options),
    folder.linetick(['-q', '-o', 'out.json', ...args], options),
  ].map((result) => ({
    ...result,
    stdout: withoutNodeFrames(result.stdout),
    stderr: withoutNodeFrames(result.stderr),
  }));
  assert.notEqual(plain.stdout + plain.stderr, '');
  assert.deepEqual(profiled, plain);
  const profile = folder.json();
  assert.deepEqual(profile.notes, []);
  assert.ok(profile.files[0].lines.some(({ hits }) => hits > 0));
  return profile;
}
