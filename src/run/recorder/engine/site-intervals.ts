// Remembers what the ticks found while V8's sampler was on, so that each of its samples can be matched with that.

import { firstIndex } from '../../../profile/sorted.js';

/** A stretch in which the ticks found one hit of one site, or one state: `IN_GAP`, or one of those in analysis/recording.ts. */
interface SiteInterval {
  from: number;
  to: number;
  site: number;
}

/** The time is the profiler's own, or paused. */
export const IN_GAP = -1;

export class SiteIntervals {
  private past: SiteInterval[] = [];
  private readonly current = { from: 0, to: 0, site: 0, count: 0 };

  /** `count` is the site's counter, which tells one hit from the next. */
  follow(time: number, site: number, count: number): void {
    const { current, past } = this;
    if (site === current.site && count === current.count) {
      current.to = time;
      return;
    }
    if (current.site !== 0 && current.to > current.from) past.push({ ...current });
    Object.assign(current, { from: time, to: time, site, count });
  }

  /** The site or state at a time, or 0 if that is not known. */
  at(time: number): number {
    const interval = this.past[firstIndex(this.past, ({ to }) => to >= time)] ?? this.current;
    return interval.from <= time && time <= interval.to ? interval.site : 0;
  }

  forget(): void {
    this.past = [];
  }
}
