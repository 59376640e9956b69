import { addTo } from '../../profile/statistics.js';

/** For each path, its shortest end that no other path has. */
export function shortPaths(paths: string[]): Map<string, string> {
  const endsOf = (path: string): string[] =>
    path.split('/').map((_, at, parts) => parts.slice(-1 - at).join('/'));
  const counts = new Map<string, number>();
  for (const end of paths.flatMap(endsOf)) addTo(counts, end, 1);
  return new Map(paths.map((path) => [path, endsOf(path).find((end) => counts.get(end) === 1) ?? path]));
}
