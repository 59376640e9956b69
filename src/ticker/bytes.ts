// Reads the bytes of a `--memory` run into the profile's terms.

import type { LineProfile, Run } from '../profile/types.js';
import { Bytes, FIRST_SITE, Flag, State, type Memory } from '../runtime/layout.js';

/**
 * V8 allocates while it compiles a line. If a line has fewer bytes than this, and under one byte per hit, we take them
 * to be the compiler's and report 0.
 */
const COMPILING_BYTES = 500_000;
/** Held bytes below this are reported as 0, because they rest on too few of V8's samples to mean anything. */
const FEW_SAMPLES_BYTES = 50_000;

export type ByteTotals = Pick<
  Run,
  'outsideBytes' | 'unplacedBytes' | 'otherHeldBytes' | 'threadsWithoutHeld'
>;

export function allocatedAt({ bytes }: Memory, site: number): number {
  return bytes.get(site, Bytes.Earlier) + bytes.get(site, Bytes.Recent);
}

export function withoutCompiling({ allocatedBytes = 0, hits }: LineProfile): number {
  return allocatedBytes < Math.min(hits, COMPILING_BYTES) ? 0 : allocatedBytes;
}

export function heldAt({ bytes, flags }: Memory, site: number, column: Bytes): { retainedBytes?: number } {
  const held = bytes.get(site, column);
  return flags[Flag.KnowsHeld] === 1 ? { retainedBytes: held < FEW_SAMPLES_BYTES ? 0 : held } : {};
}

export function addHeldBuffers(holder: { retainedBytes?: number }, { bytes }: Memory, site: number): void {
  if (holder.retainedBytes !== undefined) holder.retainedBytes += bytes.get(site, Bytes.HeldBuffers);
}

export function byteTotals(memory: Memory): ByteTotals {
  const { state, flags, bytes } = memory;
  const knowsHeld = flags[Flag.KnowsHeld] === 1;
  return {
    outsideBytes: allocatedAt(memory, 0),
    unplacedBytes: state[State.UnplacedBytes],
    otherHeldBytes: knowsHeld ? state[State.HeldBufferBytes] + bytes.get(0, Bytes.Held) : undefined,
    threadsWithoutHeld: Number(!knowsHeld && flags[Flag.NextSite] > FIRST_SITE),
  };
}
