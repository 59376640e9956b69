// Finds the blocks of the event loop. A block is one call from the loop into profiled code, with all that it awaits for as
// long as the loop does not turn. Ticks tell one call from the next, and only the thread can tell whether the loop has turned.

import type { History } from '../../analysis/recording.js';
import { LONG_BLOCK_MS } from '../../profile/format.js';
import { addTo } from '../../profile/statistics.js';
import { Flag, Link, counterOf, type Memory } from '../runtime/layout.js';
import type { StackView } from './stack-reader.js';

type Block = History['blocks'][number];

/** A stretch of time, which is put down to the line that took most of it. */
class Task {
  private readonly lines = new Map<number, number>();
  private hottest = 0;
  private ms = 0;
  private fromMs = 0;

  get block(): Block {
    return [this.hottest, this.ms, this.fromMs, 1];
  }

  /** `betweenMs` have passed with no line running since the last time that was added. */
  add(line: number, ms: number, betweenMs: number, toMs: number): void {
    if (this.ms === 0) this.fromMs = Math.max(0, toMs - ms);
    this.ms += ms + (this.ms > 0 ? betweenMs : 0);
    addTo(this.lines, line, ms);
    if (this.lines.get(line)! > (this.lines.get(this.hottest) ?? 0)) this.hottest = line;
  }
}

export class Tasks {
  /** Each line's longest block so far. */
  private readonly blocks = new Map<number, Block>();
  private readonly lastStarts = new Map<number, number>();
  /** All that has run since the loop was last known to turn, and the part of that which is known to be one block. */
  private turn = new Task();
  private known?: Block;
  /** The present call from the loop, until it makes a report. From then on it is a part of `turn`. */
  private call?: Task;
  /** The outermost function, and its calls so far. */
  private outermost = { entry: 0, calls: 0 };
  private heard = { reports: 0, turn: 0, turnsInWaits: 0 };
  private hasReported = false;
  private betweenMs = 0;

  constructor(private readonly memory: Memory) {}

  /** Call this before a tick is charged, since that makes the thread report again. */
  hearReports(): void {
    const { flags } = this.memory;
    const { heard } = this;
    this.hasReported = flags[Flag.LoopReports] !== heard.reports;
    if (!this.hasReported) return;
    this.heard = {
      reports: flags[Flag.LoopReports],
      turn: flags[Flag.LoopTurn],
      turnsInWaits: flags[Flag.TurnsInWaits],
    };
    if (this.heard.turn !== heard.turn) {
      // A call's first report also tells of the turns before that call began.
      const goesOn = this.betweenMs === 0 && this.heard.turnsInWaits === heard.turnsInWaits;
      note(this.blocks, this.lastStarts, this.known);
      if (!goesOn) note(this.blocks, this.lastStarts, this.call?.block);
      this.turn = (goesOn && this.call) || new Task();
    }
    this.call = undefined;
    this.known = this.turn.block;
  }

  /** For a tick at `toMs` that came after `passedMs` of the script's time, and charged `lineMs` to the running line. */
  follow({ depth, sites }: StackView, toMs: number, passedMs: number, lineMs: number): void {
    const { links } = this.memory;
    const entry = depth > 0 ? links.get(sites[1], Link.Function) : 0;
    // A file's top level is start-up, and no block.
    if (entry === 0) return void (this.betweenMs += passedMs);
    const calls = counterOf(this.memory, entry);
    const isAnother = entry !== this.outermost.entry || calls !== this.outermost.calls || this.betweenMs > 0;
    if (isAnother && !this.hasReported) {
      note(this.blocks, this.lastStarts, this.call?.block);
      this.call = new Task();
    }
    const line = links.get(sites[depth], Link.Line);
    this.turn.add(line, lineMs, this.betweenMs, toMs);
    if (this.call) this.call.add(line, lineMs, 0, toMs);
    else this.known = this.turn.block;
    this.outermost = { entry, calls };
    this.betweenMs = 0;
  }

  read(): Block[] {
    const [blocks, lastStarts] = [new Map(this.blocks), new Map(this.lastStarts)];
    for (const block of [this.known, this.call?.block]) note(blocks, lastStarts, block);
    return [...blocks.values()];
  }
}

/** `lastStarts` has when each line's last block began, since one block may be noted more than once. */
function note(blocks: Map<number, Block>, lastStarts: Map<number, number>, block: Block | undefined): void {
  if (!block || block[1] < LONG_BLOCK_MS / 2) return;
  const [line, ms, fromMs] = block;
  const [, longestMs = 0, atMs = 0, count = 0] = blocks.get(line) ?? [];
  const more = Number(ms >= LONG_BLOCK_MS && lastStarts.get(line) !== fromMs);
  if (more) lastStarts.set(line, fromMs);
  blocks.set(line, ms > longestMs ? [line, ms, fromMs, count + more] : [line, longestMs, atMs, count + more]);
}
