// The row of the terminal that the progress line is drawn on. The ticker and the script take turns with it.

import { Atomics, writeSync } from '../../system/pristine.js';
import { Control } from './messages.js';

export const WIPE = '\r\x1b[K';

export const enum Row {
  Empty,
  Drawing,
  Drawn,
  /** The script is writing, or has left a prompt or half a line. */
  Taken,
  /** Something that we cannot follow may write to the terminal at any time. */
  Surrendered,
}

/** Takes the row from the ticker, wiping it if need be. */
export function take(control: Int32Array, as: Row): void {
  for (;;) {
    const row: Row = Atomics.load(control, Control.Terminal);
    if (row === Row.Surrendered) return;
    if (row === Row.Drawing) {
      // The ticker may have been interrupted in mid-draw.
      if (Atomics.wait(control, Control.Terminal, row, 100) === 'timed-out') {
        control[Control.Terminal] = Row.Drawn;
      }
    } else if (Atomics.compareExchange(control, Control.Terminal, row, as) === (row as number)) {
      if (row === Row.Drawn) writeSync(2, WIPE);
      return;
    }
  }
}
