// Under `--memory`, finds the site that made each Buffer and typed array that is still held. Their bytes are off the
// heap, where V8's heap sampler does not look. So we note the site as each is made, and at the end ask V8 which are
// still alive.

import { addTo } from '../../../profile/statistics.js';
import { Bytes, STACK_BASE, State } from '../../runtime/layout.js';
import type { Support } from '../../runtime/support.js';
import type { Inspector } from '../../../system/inspector.js';
import { patch } from '../../../system/patch.js';
import { Buffer, Reflect, types } from '../../../system/pristine.js';
import { liveObjects } from './live-objects.js';

/** A smaller typed array is on the heap. */
const SMALLEST_OFF_HEAP_BYTES = 65;
const MAKERS = ['alloc', 'allocUnsafe', 'allocUnsafeSlow', 'concat', 'from'];

const { apply } = Reflect;
const { isArrayBuffer, isTypedArray } = types;

/** Undefined for a slice of a larger store, such as Node's pool for small Buffers. */
function storeOf(value: unknown): ArrayBufferLike | undefined {
  if (isArrayBuffer(value)) return value;
  if (!isTypedArray(value) || value.byteLength < SMALLEST_OFF_HEAP_BYTES) return undefined;
  return value.buffer.byteLength === value.byteLength ? value.buffer : undefined;
}

/** Returns the function that books what is held. */
export function followBuffers(support: Support, inspector: Inspector): () => void {
  const { stack, memory } = support;
  const makers = new WeakMap<object, number>();
  support.made = (value) => {
    stack.stepAside();
    const store = stack.top > STACK_BASE && storeOf(value);
    if (store && !makers.has(store)) makers.set(store, stack.running);
    stack.stepBack();
    return value;
  };
  for (const name of MAKERS) {
    patch(
      Buffer,
      name,
      (make) =>
        function (this: unknown, ...args: unknown[]) {
          return support.made(apply(make, this, args) as unknown);
        },
    );
  }

  return () => {
    const held = new Map<number, number>();
    for (const store of liveObjects(inspector, support, 'new Uint8Array().buffer') as ArrayBuffer[]) {
      const site = makers.get(store);
      if (site) addTo(held, site, store.byteLength);
    }
    for (const [site, bytes] of held) {
      memory.bytes.set(site, Bytes.HeldBuffers, bytes);
      memory.state[State.HeldBufferBytes] = Math.max(0, memory.state[State.HeldBufferBytes] - bytes);
    }
  };
}
