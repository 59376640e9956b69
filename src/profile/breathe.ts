/** Long work on the ticker's thread calls this often, so that ticks go on meanwhile. */
export type Breathe = () => void;

export const withoutPause: Breathe = () => {};

export function* breathing<T>(items: Iterable<T>, breathe: Breathe): Generator<T> {
  for (const item of items) {
    yield item;
    breathe();
  }
}
