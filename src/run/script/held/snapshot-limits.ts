// Decides whether a heap snapshot is affordable. Within these limits it takes about ten seconds at most.

import { count, megabytes } from '../../../profile/numbers.js';
import { sum } from '../../../profile/statistics.js';
import { countOf, fieldOf, type Variable } from './variables.js';

/** A heap up to this size is within every limit. */
export const SMALL_HEAP_BYTES = 50e6;
const LARGEST_HEAP_BYTES = 300e6;
const MOST_OBJECTS = 2e6;
/** V8 spends over a kilobyte on each place in the longest collection, unless that holds numbers. */
const MOST_ENTRIES = 1e6;
/** A variable with fewer entries is no clue to a large heap. */
const LEAST_CLUE_ENTRIES = 10_000;

/** The mean distance between the heap profiler's samples. Every size of object up to 64 bytes divides it. */
export const SAMPLE_BYTES = 6720;
const WORD_BYTES = 8;

/**
 * The most objects that a sample can stand for. V8 gives a sample's bytes as the size of the object times the number that
 * it stands for, and that product exceeds the distance between samples by at most the size.
 */
function mostObjectsOf(sampleBytes: number): number {
  return sampleBytes / Math.max(2 * WORD_BYTES, sampleBytes - SAMPLE_BYTES);
}

/**
 * The reason to take no snapshot, if there is one. `samples` has the bytes of each live sample. Listing the objects takes
 * seconds, so that is only done if the samples leave a doubt.
 */
export function whyTooLarge(
  heapBytes: number,
  samples: number[],
  listObjects: () => object[],
): string | undefined {
  const over = (what: string, limit: string): string => `the heap has ${what}, and the limit is ${limit}`;
  if (heapBytes <= SMALL_HEAP_BYTES) return undefined;
  if (heapBytes > LARGEST_HEAP_BYTES) return over(megabytes(heapBytes), megabytes(LARGEST_HEAP_BYTES));
  const mayBeLong = samples.some((bytes) => bytes > MOST_ENTRIES * WORD_BYTES);
  if (!mayBeLong && sum(samples.map(mostObjectsOf)) <= MOST_OBJECTS) return undefined;
  const objects = listObjects();
  if (objects.length > MOST_OBJECTS) return over(`${count(objects.length)} objects`, count(MOST_OBJECTS));
  const long = objects.find(
    (each) => (countOf(each) ?? 0) > MOST_ENTRIES && typeof fieldOf(each, '0') !== 'number',
  );
  return long && over(`a collection of ${count(countOf(long)!)} entries`, count(MOST_ENTRIES));
}

/** What the user can go on without a snapshot. */
export function adviceInstead(variables: Variable[]): string {
  const [longest] = variables
    .map(({ name, value }) => ({ name, entries: countOf(value) ?? 0 }))
    .filter(({ entries }) => entries >= LEAST_CLUE_ENTRIES)
    .sort((a, b) => b.entries - a.entries);
  const clue = longest
    ? `Of the top-level variables, ${longest.name} has the most entries: ${count(longest.entries)}. `
    : '';
  return `${clue}Try a shorter run.`;
}
