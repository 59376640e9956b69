// V8 runs promises with no function under them. A few such samples between two of the project's are the cost of its awaits.

import type { Profiler } from 'node:inspector';
import { isMachinery } from '../../../analysis/frame-kinds.js';

const LONGEST_US = 20_000;

/** The samples, with the one before standing in for each of those. `isAtLine` is whether a node is in or under the project's code. */
export function standInsOf(
  { nodes, samples, timeDeltas }: Required<Pick<Profiler.Profile, 'nodes' | 'samples' | 'timeDeltas'>>,
  isAtLine: (id: number) => boolean,
): number[] {
  const machinery = new Set(nodes.filter(({ callFrame }) => isMachinery(callFrame)).map(({ id }) => id));
  const collector = nodes.find(({ callFrame }) => callFrame.functionName === '(garbage collector)')?.id;
  const result = [...samples];
  let [last, betweenUs] = [0, 0];
  samples.forEach((id, index) => {
    if (machinery.has(id)) betweenUs += timeDeltas[index];
    if (machinery.has(id) || id === collector) return;
    if (betweenUs <= LONGEST_US && isAtLine(id) && isAtLine(samples[last])) {
      for (let at = last + 1; at < index; at++) if (samples[at] !== collector) result[at] = samples[last];
    }
    [last, betweenUs] = [index, 0];
  });
  return result;
}
