import { patch, type AnyFunction } from '../../system/patch.js';
import { Reflect } from '../../system/pristine.js';

const { apply } = Reflect;

/** Shows `look` the receiver and the arguments of each call of a built-in function, which then goes ahead unchanged. */
export function beforeCalls(owner: object, key: string, look: AnyFunction): void {
  patch(
    owner,
    key,
    (original) =>
      function (this: unknown, ...args: unknown[]) {
        apply(look, this, args);
        return apply(original, this, args) as unknown;
      },
  );
}
