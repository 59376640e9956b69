// Finds where a hot line's time comes from, by climbing the call tree. A helper's line is often not the place to fix:
// the fix is in the caller or the loop that runs the helper too often.

import { counted, percent } from '../../profile/numbers.js';
import { functionAround } from '../../profile/source-lines.js';
import { pushTo, sum } from '../../profile/statistics.js';
import type { CallNode, FunctionProfile, SiteKind } from '../../profile/types.js';
import { placeOf, type FunctionRow, type Row, type View } from '../view/view.js';

export interface CallPath {
  /** How often the function that holds the hot lines was called, or 0 if that is not known. */
  calls: number;
  /** For a handler: the time of one call. */
  each?: string;
  isRecursive?: boolean;
  /** The line that most of the time was called from, past wrappers, and its share of that time. */
  caller?: Row;
  share: number;
  /** Another line that much of the time was called from. */
  second?: { caller: Row; share: number };
  /** The nearest loop that most of the time is under. It is around the caller, or further up. */
  loop?: Row;
  isCallerInLoop?: boolean;
}

/** A node of the call tree, and the part of the hot time that is in it or under it. */
interface Strand {
  node: CallNode;
  ms: number;
}

const MOST = 0.5;
/** Two callers are both named if each has this share of the time. */
const MUCH = 0.25;
/** A callback starts at most this many lines below the call that it is handed to, and this many frames deeper. */
const CALLBACK_LINES = 3;
const CALLBACK_FRAMES = 4;
const MOST_TRIES = 5;
const NEARLY_ALL = 0.8;
const MOST_STEPS = 12;

/** A callback has no name of its own, such as `(filter callback)` and `get '/search'`. */
const isNameless = ({ name, title }: FunctionProfile): boolean => name.startsWith('(') || title !== undefined;

const msOf = (strands: Strand[]): number => sum(strands.map(({ ms }) => ms));

/** The groups of strands that have the same key, the one with most time first. */
function heaviestFirst(strands: Strand[], keyOf: (node: CallNode) => string): Strand[][] {
  const groups = new Map<string, Strand[]>();
  for (const strand of strands) pushTo(groups, keyOf(strand.node), strand);
  return [...groups.values()].sort((a, b) => msOf(b) - msOf(a));
}

/** The header of the innermost loop of a line's function that holds the line, and makes several passes each time. */
function loopAround({ file, line, hits }: Row): Row | undefined {
  const { functions, loops = [], sites } = file.profile;
  const countOf = (at: number, kind: SiteKind): number =>
    sites.find((site) => site[0] === at && site[2] === kind)?.[3] ?? 0;
  const from = functionAround(functions, line)?.line ?? 1;
  const around = loops.filter(([first, last]) => hits > 1 && from <= first && first <= line && line <= last);
  const [header] =
    around
      .sort((a, b) => b[0] - a[0])
      .find(([first]) => countOf(first, 'pass') > Math.max(1, countOf(first, 'statement'))) ?? [];
  return header ? file.rowAt(header) : undefined;
}

export class CallPaths {
  private readonly tree: CallNode[];
  private readonly strands = new Map<Row, Strand[]>();
  private readonly functionRows = new Map<FunctionProfile, FunctionRow>();

  constructor(private readonly view: View) {
    this.tree = view.profile.tree;
    for (const node of this.tree) {
      const row = node.selfMs > 0 && this.rowOf(node);
      if (row) pushTo(this.strands, row, { node: this.outOfCallbacks(node), ms: node.selfMs });
    }
  }

  /** The function that a line's time is in. A callback counts as a part of the function that it is written in. */
  homeOf(row: Row): FunctionRow | undefined {
    const most = heaviestFirst(this.strands.get(row) ?? [], (node) => String(node.function)).at(0)?.[0];
    const fn = most && this.functionOf(most.node);
    if (fn && !this.functionRows.has(fn)) this.functionRows.set(fn, { ...fn, file: row.file });
    return fn && this.functionRows.get(fn);
  }

  /** The call path from some lines of one function. */
  fromLines(rows: Row[], { calls }: FunctionRow): CallPath {
    const start = rows.flatMap((row) => this.strands.get(row) ?? []);
    const isRecursive = start.some(
      ({ node }) => ![this.tree[node.parent], undefined].includes(this.callerOf(node)[0]),
    );
    const way: CallPath = { calls, isRecursive, share: 0 };
    const wholeMs = msOf(start);
    const shareOf = (part: Strand[]): number => msOf(part) / wholeMs;
    let [strands, seeksCaller] = [start, true];
    for (let step = 0; step < MOST_STEPS; step++) {
      const callers = strands.flatMap(({ node, ms }) => this.callerOf(node).map((up) => ({ node: up, ms })));
      const [chosen = [], next = []] = heaviestFirst(callers, ({ file, line }) => `${file}:${line}`);
      const other = seeksCaller && shareOf(next) >= MUCH ? this.rowOf(next[0].node) : undefined;
      const row = (other || shareOf(chosen) >= MOST) && this.rowOf(chosen[0].node);
      if (!row) break;
      const home = this.outOfCallbacks(chosen[0].node);
      // A call such as `forEach`, which runs a callback that holds the line, is a loop too.
      const isIterated = home !== chosen[0].node && row.hits > 2 * (this.functionOf(home)?.calls ?? 1);
      const passesOn = this.passesOn(row, chosen[0].node);
      const loop = passesOn ? undefined : (loopAround(row) ?? (isIterated ? this.rowOf(home) : undefined));
      if (seeksCaller) {
        const second = other && { caller: other, share: shareOf(next) };
        Object.assign(way, { caller: row, share: shareOf(chosen), second, isCallerInLoop: Boolean(loop) });
        seeksCaller = passesOn || this.isOnlyLine(row, home);
      }
      if (loop) return { ...way, loop };
      strands = chosen.map(({ node, ms }) => ({ node: this.outOfCallbacks(node), ms }));
    }
    return way;
  }

  /** Whether a line's function does little but pass its call on there, as one does that retries, caches or logs. */
  private passesOn(row: Row, node: CallNode): boolean {
    const fn = this.functionOf(node);
    return Boolean(
      row.passesOn &&
      fn &&
      row.hits <= MOST_TRIES * fn.calls &&
      row.totalMs - row.selfMs >= NEARLY_ALL * fn.totalMs,
    );
  }

  /** A function with no name that passes its call on was made by a wrapper, and is no callback of the line above it. */
  private isWrapperMade({ name }: FunctionProfile, node: CallNode): boolean {
    return name === '(anonymous)' && Boolean(this.rowOf(node)?.passesOn);
  }

  /** Whether `caller` is the only line of a function that is called many times. */
  private isOnlyLine(caller: Row, node: CallNode): boolean {
    const fn = this.functionOf(node);
    if (!fn || this.rowOf(node) !== caller) return false;
    const last = fn.lastLine ?? caller.line + 1;
    return (
      fn.calls > 1 &&
      last === caller.line &&
      !caller.file.rows.some(({ line }) => line > fn.line && line < last)
    );
  }

  /** The node that called a node's function from outside it, if there is one. Recursion is passed over. */
  private callerOf(node: CallNode): CallNode[] {
    let up = this.tree[node.parent] as CallNode | undefined;
    while (up) {
      const home = this.outOfCallbacks(up);
      if (home.file !== node.file || home.function !== node.function) return [up];
      up = this.tree[home.parent];
    }
    return [];
  }

  /** Goes from a node in a callback to the line that handed the callback over, and from a line's inner calls to its first. */
  private outOfCallbacks(node: CallNode): CallNode {
    const fn = this.functionOf(node);
    let up = this.tree[node.parent] as CallNode | undefined;
    if (up?.file === node.file && up.line === node.line) return this.outOfCallbacks(up);
    const isCallback = fn && isNameless(fn) && !this.isWrapperMade(fn, node);
    for (let frames = 0; up && isCallback && frames < CALLBACK_FRAMES; frames++) {
      const isJustAbove =
        up.line <= fn.line && up.line >= fn.line - (fn.title === undefined ? CALLBACK_LINES : 0);
      if (up.file === node.file && up.function !== node.function && isJustAbove) {
        return this.outOfCallbacks(up);
      }
      up = this.tree[up.parent];
    }
    return node;
  }

  private rowOf({ file, line }: CallNode): Row | undefined {
    return this.view.files[file].rowAt(line);
  }

  private functionOf(node: CallNode): FunctionProfile | undefined {
    return this.view.profile.files[node.file].functions[node.function];
  }
}

/** As in `2,000 calls; all of the time is from a.js:9, in the loop at :8`. Who made how many of the calls is not known. */
export function callPathWords(path: CallPath): string {
  const { calls, each, isRecursive, caller, share, loop, isCallerInLoop } = path;
  const times = [
    calls > 0 && counted(calls, 'call') + (each ? `, ${each} each` : ''),
    isRecursive && 'in a recursion',
  ]
    .filter(Boolean)
    .join(' ');
  if (!caller) return times;
  const from = `${times && '; '}${share > 0.9995 ? 'all' : percent(Math.min(0.99, share))} of the time is from`;
  const place = loop && (loop.file === caller.file ? `:${loop.line}` : placeOf(loop));
  const around = !loop
    ? ''
    : loop === caller
      ? ', a loop'
      : `, ${isCallerInLoop ? 'in' : 'under'} the loop at ${place}`;
  return `${times}${from} ${placeOf(caller)}${around}`;
}
