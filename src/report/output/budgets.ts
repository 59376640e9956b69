import { accountOf } from '../../profile/account.js';
import { duration } from '../../profile/numbers.js';
import type { Profile } from '../../profile/types.js';
import { waitedMs } from '../../profile/waiting.js';
import { namesFile } from '../view/line-ranges.js';
import type { Budget } from './request.js';

/** Messages for the budgets that were exceeded, and for those that have nothing to check and so could never fail. */
export function brokenBudgets(profile: Profile, budgets: Budget[]): { over: string[]; invalid: string[] } {
  const over: string[] = [];
  const invalid: string[] = [];
  const { run, files, noteKinds = [] } = profile;
  const hindrance =
    (run.memory && '--memory bends times') ||
    (noteKinds.includes('unsound') && "linetick's own sums do not agree") ||
    (noteKinds.includes('lost') && 'a part of the recording is missing') ||
    ((files.length === 0 || noteKinds.includes('nothing')) && 'nothing was recorded');
  if (hindrance && budgets.length > 0) {
    return { over, invalid: [`--budget cannot be checked, because ${hindrance}`] };
  }
  const check = (what: string, ms: number, limit: number): void => {
    if (ms > limit) {
      over.push(`over budget: ${what} took ${duration(ms)}, and its budget is ${duration(limit)}`);
    }
  };
  for (const { at, ms } of budgets) {
    if (!at) {
      check("the run, without the profiler's time,", accountOf(profile).runMs, ms);
      continue;
    }
    if (run.clock === 'sample') {
      invalid.push(`--budget cannot check ${at.file}:${at.line}, because samples do not give a line's total`);
      continue;
    }
    const matches = files
      .filter(({ path }) => namesFile(at.file, path))
      .flatMap(({ path, lines }) =>
        lines
          .filter(({ line }) => line === at.line)
          .map((line) => ({ path, totalMs: line.totalMs + waitedMs(line) })),
      );
    if (matches.length === 0) {
      invalid.push(`--budget names ${at.file}:${at.line}, where the profile has no statement`);
    }
    for (const { path, totalMs } of matches) check(`${path}:${at.line}`, totalMs, ms);
  }
  return { over, invalid };
}
