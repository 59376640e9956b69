import { sum } from '../../profile/statistics.js';
import { stacksOf } from '../view/frames.js';
import { commandLine } from '../view/summary.js';
import type { View } from '../view/view.js';

/** Stacks are in the tree's order and not in time's, so speedscope's Left Heavy view is the one to use. */
export function speedscope({ profile, measure }: View): string {
  const { frames, stacks } = stacksOf(profile);
  const name = [commandLine(profile.run), measure.timeWarning].filter(Boolean).join(' ');
  const weights = stacks.map(({ selfMs }) => selfMs);
  const samples = stacks.map(({ path }) => path);
  return `${JSON.stringify({
    $schema: 'https://www.speedscope.app/file-format-schema.json',
    name,
    exporter: 'linetick',
    shared: {
      frames: frames.map((frame) => ({
        name: `${frame.name}:${frame.line}`,
        file: frame.path,
        line: frame.line,
      })),
    },
    profiles: [
      {
        type: 'sampled',
        name,
        unit: 'milliseconds',
        startValue: 0,
        endValue: sum(weights),
        samples,
        weights,
      },
    ],
  })}\n`;
}
