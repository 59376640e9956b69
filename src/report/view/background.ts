// Tells the waits that held the run up from those that only went on beside it, such as a heartbeat.

import { functionAround } from '../../profile/source-lines.js';
import type { FileProfile, LineProfile } from '../../profile/types.js';

const MANY_BEATS = 3;
/** An `await` of a fixed time whose result is not used, as in `await sleep(50)`. */
const SLEEPS = /(?:^|[){;])\s*await (?:[\w.]+\(\s*(?:[\d_e]+|[A-Z][A-Z_\d]+)\s*[,)]|new Promise.*setTimeout)/;
const OPEN_ENDED_LOOP = /\b(while\s*\(|for\s*\(\s*;\s*;|do\s*\{)/;
const TIMER_CALLBACK = /\bsetTimeout\(\s*(?:\(\)\s*=>\s*)?(?:this\.)?([\w$]+)/;

/** Whether a line sleeps in a loop with no fixed length, or sets a timer that runs its own function again. */
function isHeartbeat({ functions, loops = [] }: FileProfile, texts: string[], line: number): boolean {
  const text = texts[line - 1]?.slice(0, 500) ?? '';
  const fn = functionAround(functions, line) ?? functions.find((each) => each.line === line);
  const callback = TIMER_CALLBACK.exec(text)?.[1];
  if (callback && callback === fn?.name.split('.').at(-1)) return true;
  const isOpenEnded = ([first, last]: number[]): boolean =>
    first >= (fn?.line ?? 1) && first <= line && line <= last && OPEN_ENDED_LOOP.test(texts[first - 1]);
  return SLEEPS.test(text) && loops.some(isOpenEnded);
}

/** Such a wait may still be all that the run waits for. So it is not left out: it gets the idle time that no other has. */
export function mayBeBackground(file: FileProfile, texts: string[], { line, waits }: LineProfile): boolean {
  return Boolean(
    waits && (waits.leftBehind || (waits.count >= MANY_BEATS && isHeartbeat(file, texts, line))),
  );
}
