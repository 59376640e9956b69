// A run's wall time in slices of equal length, so that what its threads did can be compared moment by moment.

/** An amount of time for each slice. */
export type Track = Float64Array;

const MOST_STRETCHES = 100;
/** A shorter stretch of the timeline would hold too few ticks to say anything. */
const SHORTEST_STRETCH_MS = 10;
export const SLICES_OF_A_STRETCH = 10;

/** The cells of a row that a span of time touches, each with its share of that span. */
export function* overlaps(
  fromMs: number,
  toMs: number,
  cellMs: number,
  cells: number,
): Generator<[number, number]> {
  for (
    let at = Math.max(0, Math.floor(fromMs / cellMs));
    at < cells && at * cellMs < toMs && fromMs < toMs;
    at++
  ) {
    yield [at, (Math.min(toMs, (at + 1) * cellMs) - Math.max(fromMs, at * cellMs)) / (toMs - fromMs)];
  }
}

export const totalOf = (track: Track): number => track.reduce((total, ms) => total + ms, 0);

export class Grid {
  readonly stretches: number;
  readonly sliceMs: number;
  private readonly slices: number;

  constructor(readonly wallMs: number) {
    this.stretches = Math.max(1, Math.min(MOST_STRETCHES, Math.floor(wallMs / SHORTEST_STRETCH_MS)));
    this.slices = this.stretches * SLICES_OF_A_STRETCH;
    this.sliceMs = wallMs / this.slices;
  }

  /** The sum of some tracks. With none, it is an empty one. */
  track(...parts: Track[]): Track {
    const track = new Float64Array(this.slices);
    for (const part of parts) part.forEach((ms, at) => (track[at] += ms));
    return track;
  }

  /** Spreads `ms` evenly between two moments. What falls outside the run is dropped. */
  add(track: Track, fromMs: number, toMs: number, ms = toMs - fromMs): Track {
    for (const [at, share] of overlaps(fromMs, toMs, this.sliceMs, this.slices)) track[at] += ms * share;
    return track;
  }

  between(track: Track, fromMs: number, toMs: number): number {
    let ms = 0;
    for (const [at, share] of overlaps(fromMs, toMs, this.sliceMs, this.slices)) {
      ms += (track[at] * share * (toMs - fromMs)) / this.sliceMs;
    }
    return ms;
  }
}
