import { addTo } from '../../profile/statistics.js';

/** For each path, its shortest end that no other path has. */
export function shortPaths(paths: string[]): Map<string, string> {
  const endsOf = (path: string): string[] =>
    path.split('/').map((_, at, parts) => parts.slice(-1 - at).join('/'));
  const counts = new Map<string, number>();
  for (const end of paths.flatMap(endsOf)) addTo(counts, end, 1);
  return new Map(
    paths.map((path) => [path, shortened(endsOf(path).find((end) => counts.get(end) === 1) ?? path, paths)]),
  );
}

/** Leaves out the folders in the middle that all paths with the same file name share, such as `src/services`. */
function shortened(end: string, paths: string[]): string {
  const parts = end.split('/').reverse();
  if (parts.length < 3) return end;
  const rivals = paths.map((path) => path.split('/').reverse()).filter(([name]) => name === parts[0]);
  const isShared = (at: number): boolean =>
    at > 0 && at < parts.length - 1 && rivals.every((rival) => rival[at] === parts[at]);
  return parts
    .flatMap((part, at) => (!isShared(at) ? part : isShared(at - 1) ? [] : '…'))
    .reverse()
    .join('/');
}
