import { addTo } from '../../profile/statistics.js';

/** For each path, its shortest end that no other path has. */
export function shortPaths(paths: string[]): Map<string, string> {
  const endsOf = (path: string): string[] =>
    path.split('/').map((_, at, parts) => parts.slice(-1 - at).join('/'));
  const counts = new Map<string, number>();
  for (const end of paths.flatMap(endsOf)) addTo(counts, end, 1);

  /** For each file name, the parts that all its paths share, counted from the end. */
  const shared = new Map<string, (string | undefined)[]>();
  for (const parts of paths.map((path) => path.split('/').reverse())) {
    shared.set(
      parts[0],
      (shared.get(parts[0]) ?? parts).map((part, at) => (part === parts[at] ? part : undefined)),
    );
  }
  /** Leaves out such folders in the middle, as `src/services`. */
  const shortened = (end: string): string => {
    const parts = end.split('/').reverse();
    const isShared = (at: number): boolean =>
      at > 0 && at < parts.length - 1 && shared.get(parts[0])![at] !== undefined;
    return parts
      .flatMap((part, at) => (!isShared(at) ? part : isShared(at - 1) ? [] : '…'))
      .reverse()
      .join('/');
  };
  return new Map(
    paths.map((path) => [path, shortened(endsOf(path).find((end) => counts.get(end) === 1) ?? path)]),
  );
}
