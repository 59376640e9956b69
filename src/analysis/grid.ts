// A run's wall time in slices of equal length, so that what its threads did can be compared moment by moment.

/** An amount of time for each slice. */
export type Lane = Float64Array;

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

export const totalOf = (lane: Lane): number => lane.reduce((total, ms) => total + ms, 0);

export class Grid {
  readonly stretches: number;
  readonly sliceMs: number;
  private readonly slices: number;

  constructor(readonly wallMs: number) {
    this.stretches = Math.max(1, Math.min(MOST_STRETCHES, Math.floor(wallMs / SHORTEST_STRETCH_MS)));
    this.slices = this.stretches * SLICES_OF_A_STRETCH;
    this.sliceMs = wallMs / this.slices;
  }

  /** The sum of some lanes. With none, it is an empty one. */
  lane(...parts: Lane[]): Lane {
    const lane = new Float64Array(this.slices);
    for (const part of parts) part.forEach((ms, at) => (lane[at] += ms));
    return lane;
  }

  /** Spreads `ms` evenly between two moments. What falls outside the run is dropped. */
  add(lane: Lane, fromMs: number, toMs: number, ms = toMs - fromMs): Lane {
    for (const [at, share] of overlaps(fromMs, toMs, this.sliceMs, this.slices)) lane[at] += ms * share;
    return lane;
  }

  between(lane: Lane, fromMs: number, toMs: number): number {
    let ms = 0;
    for (const [at, share] of overlaps(fromMs, toMs, this.sliceMs, this.slices)) {
      ms += (lane[at] * share * (toMs - fromMs)) / this.sliceMs;
    }
    return ms;
  }
}
