// Sets a thread up for `--memory`. What is still held at the end comes from V8's sampling heap profiler, which knows the
// function that made a thing, not the line.

import type { HeapProfiler } from 'node:inspector';
import { SUPPORT } from '../../../instrument/contract.js';
import { NEGLIGIBLE_BYTES } from '../../../profile/format.js';
import { causeOf } from '../../../profile/errors.js';
import { megabytes } from '../../../profile/numbers.js';
import { remembered } from '../../../profile/remembered.js';
import { ENGINE_LINE_BREAK } from '../../../profile/source-lines.js';
import { addTo, sum } from '../../../profile/statistics.js';
import { Bytes, Flag, Link, State, type Memory } from '../../runtime/layout.js';
import { ByteStack } from '../../runtime/bytes/byte-stack.js';
import type { FoundKeeper } from '../../runtime/messages.js';
import { Support } from '../../runtime/support.js';
import { Inspector } from '../../../system/inspector.js';
import { OWN_CODE, isInside, pathOfScript } from '../../../system/paths.js';
import { isatty, liveModule, writeSync } from '../../../system/pristine.js';
import { followBuffers } from './buffers.js';
import { findKeepers } from './keepers.js';
import { liveObjects } from './live-objects.js';
import { SAMPLE_BYTES, SMALL_HEAP_BYTES, adviceInstead, whyTooLarge } from './snapshot-limits.js';
import { moduleVariables } from './variables.js';
import type { ChangedFile, ChangedFiles } from '../positions.js';

const HEADER_LINES = 100;
const ENTRY = new RegExp(`${SUPPORT.replaceAll('$', '\\$&')}\\.(?:enter|\\w+Frame)\\(\\s*(\\d+)`);

/**
 * The largest function that V8 may inline, in bytes of bytecode. The heap profiler charges an inlined function's
 * allocations to its caller. Every profiled function is larger than this, and the probes' own functions are smaller.
 */
const INLINED_BYTECODE = 70;

/** To trace Buffers takes a pass over the heap. Below this share of its size, they stay in the total of what others hold. */
const LEAST_BUFFER_SHARE = 0.01;

export interface Tell {
  keepers(keepers: FoundKeeper[]): void;
  skipped(why: string): void;
}

const heapBytes = (): number => liveModule('node:v8').getHeapStatistics().used_heap_size;

/** Node's types lack the list of samples. */
interface Sampled {
  profile: HeapProfiler.SamplingHeapProfile & { samples: { size: number }[] };
}

type Owner = [site: number, column: Bytes] | undefined;

function prepareEngine(): void {
  const { setFlagsFromString } = liveModule('node:v8');
  // Only what counts as small is inlined. Lowering the plain limit would crash a compilation that is under way.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=0');
  setFlagsFromString(`--max-inlined-bytecode-size-small=${INLINED_BYTECODE}`);
  if (parseInt(process.versions.node) >= 22) {
    setFlagsFromString(`--max-maglev-inlined-bytecode-size=${INLINED_BYTECODE}`);
  }
  // Objects that V8 allocates directly in the old generation may only be counted in lumps, so we turn that off.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // Or else Buffers would be freed at any moment, and cancel out the ones being made.
  setFlagsFromString('--no-concurrent-array-buffer-sweeping');
}

/** The site in the entry probe of the function that `code` begins with, or 0 if that has none. */
function entrySite(code: string): number {
  const probe = ENTRY.exec(code);
  let depth = 0;
  for (const character of code.slice(0, probe?.index ?? 0)) {
    if ('([{'.includes(character)) depth++;
    if (')]}'.includes(character)) depth--;
    if (depth < 0 || (depth === 0 && '};,'.includes(character))) return 0;
  }
  return Number(probe?.[1] ?? 0);
}

/** Returns all that is held. */
function book(
  head: HeapProfiler.SamplingHeapProfileNode,
  files: ChangedFiles,
  { bytes, links }: Memory,
): number {
  const linesOf = remembered(({ loaded }: ChangedFile) => loaded.code.split(ENGINE_LINE_BREAK));
  const ownerOf = ({ callFrame }: typeof head, caller: Owner): Owner => {
    const { url, lineNumber, columnNumber } = callFrame;
    const file = files.find(url);
    if (!file?.loaded.unit) return isInside(pathOfScript(url) ?? '', OWN_CODE) ? undefined : caller;
    if (lineNumber <= 0 && columnNumber <= 0 && !callFrame.functionName) {
      return [file.loaded.unit.base, Bytes.HeldAtTop];
    }
    const lines = linesOf(file).slice(lineNumber, lineNumber + HEADER_LINES);
    const site = entrySite(lines.join('\n').slice(columnNumber));
    return site ? [links.get(site, Link.Function), Bytes.Held] : caller;
  };
  const held = new Map<string, number>();
  const visit = (node: typeof head, caller: Owner): void => {
    const owner = ownerOf(node, caller);
    if (owner) {
      addTo(held, owner.join(), node.selfSize);
      bytes.set(...owner, held.get(owner.join())!);
    }
    for (const child of node.children) visit(child, owner);
  };
  visit(head, [0, Bytes.Held]);
  return sum([...held.values()]);
}

/** Starts following what this thread allocates. Call `readHeld` at the end. */
export function followHeap(
  files: ChangedFiles,
  memory: Memory,
  tell: Tell,
): { support: Support; readHeld: () => void } {
  prepareEngine();
  const inspector = Inspector.open('this thread');
  inspector?.ask('HeapProfiler.startSampling', { samplingInterval: SAMPLE_BYTES });
  // V8 collects garbage before it answers.
  const collect = (): Sampled | undefined => inspector?.ask('HeapProfiler.getSamplingProfile');
  const support = new Support(memory, new ByteStack(memory, collect));
  const bookBuffers = inspector && followBuffers(support, inspector);
  const buffers = (): number => liveModule('node:v8').getHeapStatistics().external_memory;
  const before = buffers();
  const tellKeepers = (heldBytes: number, samples: number[]): void => {
    const skip = (why: string): void => tell.skipped(`What keeps the held bytes was not looked for: ${why}`);
    const size = heapBytes();
    const why = whyTooLarge(size, samples, () => liveObjects(inspector!, support, '{}'));
    if (why) return skip(`${why}. ${adviceInstead(moduleVariables(support, files.units))}`);
    if (size > SMALL_HEAP_BYTES && isatty(2)) {
      writeSync(2, `\nlinetick: finding what keeps ${megabytes(heldBytes)}…\n`);
    }
    try {
      tell.keepers(findKeepers(inspector!, support, files.units, heldBytes));
    } catch (error) {
      skip(`${causeOf(error)}.`);
    }
  };
  const measure = (): void => {
    const answer = collect();
    if (!answer) return;
    const bufferBytes = (memory.state[State.HeldBufferBytes] = Math.max(0, buffers() - before));
    if (bufferBytes > LEAST_BUFFER_SHARE * heapBytes()) bookBuffers?.();
    const heldBytes = book(answer.profile.head, files, memory) + bufferBytes;
    memory.flags[Flag.KnowsHeld] = 1;
    if (heldBytes <= NEGLIGIBLE_BYTES || files.units.length === 0) return;
    tellKeepers(
      heldBytes,
      answer.profile.samples.map(({ size }) => size),
    );
  };
  const readHeld = (): void => {
    const { flags } = memory;
    // The ticker may ask while the thread is already at it.
    if (flags[Flag.ReadsHeld] === 1) return;
    const wasPaused = flags[Flag.Paused];
    // What we allocate here is not the script's.
    flags[Flag.ReadsHeld] = flags[Flag.Paused] = 1;
    try {
      measure();
    } finally {
      support.stack.stepAside();
      flags[Flag.Paused] = wasPaused;
      flags[Flag.ReadsHeld] = 0;
    }
  };
  return { support, readHeld };
}
