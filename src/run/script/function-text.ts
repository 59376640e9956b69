import { hasProbes, stripProbes } from '../../instrument/contract.js';
import { originals, patch } from '../../system/patch.js';
import { Reflect } from '../../system/pristine.js';

const { apply } = Reflect;

/** Scripts send `fn.toString()` to workers, `vm` and browsers, where probes cannot run. */
export function hideProbesFromToString(prototype: object = Function.prototype): void {
  patch(prototype, 'toString', (original) => {
    // A method, so that like the original it is not a constructor.
    const methods = {
      toString(this: object): string {
        const text = apply(original, originals.get(this) ?? this, []) as string;
        return hasProbes(text) ? stripProbes(text) : text;
      },
    };
    return methods.toString;
  });
}
