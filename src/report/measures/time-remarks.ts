// The reasons not to trust a run's times, and what else a reader of them should know.

import { clockOf } from '../../profile/combine.js';
import { count, counted, duration, percent } from '../../profile/numbers.js';
import { ranking } from '../answer/ranking.js';
import { placeOf, type Row, type View } from '../view/view.js';

const TICKS_TO_RANK = 100;
const COARSE_TICK_MS = 4;
const MUCH_COLLECTING = 0.2;
/** A line's share is in doubt if it may be off by this much of the run. */
const MUCH_DOUBT = 0.1;

/** A line whose every site ran at least this often should not have half its time in one hit. */
const MANY_HITS = 20;

function distortion({ profile: { run, threads }, selfMs, account }: View): string | false {
  const isDistorted =
    run.clock === 'exact' && run.probeMs > (threads[0]?.selfMs ?? selfMs) && run.probeMs > account.runMs / 2;
  return (
    isDistorted &&
    `Probes took ${percent(run.probeMs / run.wallMs)} of this run, so its times are distorted. --clock tick bends them far less.`
  );
}

function fewTicks(view: View): string | false {
  const { run } = view.profile;
  // If the answer is a wait or a package, the order of the lines does not matter.
  const matters = view.rows.length > 1 && (view.wholeMs < TICKS_TO_RANK || ranking(view)[0]?.kind === 'line');
  return (
    run.clock !== 'exact' &&
    run.ticks < TICKS_TO_RANK &&
    matters &&
    `Your code ran for ${counted(run.ticks, clockOf(run) === 'tick' ? 'tick' : 'sample')}, too few to rank lines with confidence.${view.isPartial || !view.isCounted ? '' : ' Hits are exact.'} Give it more work${run.origin ? '' : ', or try --clock exact'}.`
  );
}

function coarseTicks({ tickMs, profile: { run, noteKinds } }: View): string | false {
  return (
    clockOf(run) === 'tick' &&
    tickMs > COARSE_TICK_MS &&
    run.ticks >= 5 &&
    !noteKinds?.includes('stall') &&
    `Ticks came every ${duration(tickMs, 2)}, and not every 1ms, so short lines are timed roughly. That happens where sleeps are coarse and no core is spare, or the stack is very deep.`
  );
}

function busyMachine({ profile: { run }, wholeMs }: View): string | false {
  const starvedMs = (run.starvedMs ?? 0) - (run.noCoreMs ?? 0);
  return (
    starvedMs > Math.max(100, wholeMs / 3) &&
    `The machine was busy: the script waited ${duration(starvedMs, 2)} for a core, and its lines' times hold that wait.`
  );
}

function isOneStall({ file, line, maxMs, totalMs, selfMs }: Row): boolean {
  if (maxMs < Math.max(20, totalMs / 2) || selfMs < totalMs / 2) return false;
  return file.profile.sites.every(([at, , , hits]) => at !== line || hits === 0 || hits >= MANY_HITS);
}

function stalls(view: View): string[] {
  if (view.profile.noteKinds?.includes('stall')) return [];
  return ranking(view)
    .slice(0, 3)
    .flatMap(({ kind, row }) => (kind === 'line' && isOneStall(row!) ? row! : []))
    .map(
      (row) =>
        `Most of the time on ${placeOf(row)} is one stall: one of its ${count(row.hits)} hits took ${view.time(row.maxMs)}.`,
    );
}

function unexplainedIdle(view: View): string | false {
  const ms = view.unownedIdleMs - (view.profile.run.lingeringMs ?? 0);
  return (
    view.isCounted &&
    view.options.lines === undefined &&
    ms > Math.max(100, view.wholeMs / 2) &&
    `For ${percent(view.share(ms))} of the run it was idle with no line waiting, as it is for a listener or an interval.`
  );
}

/** Only a quick line's probes take much time beside its own. */
function doubts(view: View): string | false {
  const ranges = ranking(view)
    .slice(0, 3)
    .flatMap(({ kind, row, ms }) => {
      const doubtMs = (kind === 'line' && row!.doubtMs) || 0;
      if (doubtMs < Math.max(20, view.wholeMs * MUCH_DOUBT)) return [];
      const shareWith = (moreMs: number): string => percent((ms + moreMs) / (view.wholeMs + moreMs));
      return `${placeOf(row!)} may have ${shareWith(-Math.min(doubtMs, ms / 2))} to ${shareWith(doubtMs)}`;
    });
  return (
    ranges.length > 0 &&
    `Lines this quick are hard to tell from their probes: ${ranges.join(', and ')}. --calibrate narrows that.`
  );
}

function unsortable({ isCounted, options: { sort } }: View): string | false {
  if (sort === 'allocated') return 'This profile has no bytes to sort by. Run with --memory.';
  if (isCounted) return false;
  if (sort === 'total') {
    return "A sample does not name the line that called, so a line's total may be too low.";
  }
  return (
    (sort === 'hits' || sort === 'wait') &&
    `A sampled profile has no ${sort === 'hits' ? 'hits' : 'waits'} to sort by.`
  );
}

function collecting(view: View): string | false {
  const share = view.share(view.profile.run.gcMs ?? 0);
  return (
    share > MUCH_COLLECTING &&
    !view.profile.run.origin &&
    `Garbage collection took ${percent(share)} of the run. --memory shows which lines allocate.`
  );
}

export function timeRemarks(view: View): string[] {
  const checks = [
    distortion,
    coarseTicks,
    fewTicks,
    busyMachine,
    stalls,
    unexplainedIdle,
    doubts,
    unsortable,
    collecting,
  ];
  return checks.flatMap((check) => check(view)).filter((remark) => remark !== false);
}
